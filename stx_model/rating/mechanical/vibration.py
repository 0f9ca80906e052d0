"""The vibration verdict of a rating, and its warnings."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stx_model.correlations import vibration
from stx_model.correlations.vibration_spans import AMPLITUDE_LIMIT, Span
from stx_model.hardware.baffles import baffle_of
from stx_model.hardware.construction import construction_of
from stx_model.hardware.fins import root_diameter
from stx_model.rating.mechanical.metal import Measures
from stx_model.rating.mechanical.spans import SpanScreen
from stx_model.rating.result import Amount, Notice
from stx_model.rating.screen_results import SpanResult, Vibration

INSTABILITY, ACOUSTIC = "fluid_elastic_instability", "acoustic_resonance"

ON_THE_LIMIT = 1 + 1e-4
"""A design that sits on a limit, as an optimum does, is within it."""
_IN_TUNE = (0.8, 1.2)
"""A standing wave this near a tube's own frequency can harm it."""
_RECORDED = [key for key in Span._fields if key in SpanResult.model_fields]


class _Found(NamedTuple):
    """One span in one shell and state, with all that is held against it."""

    shell: int
    span: Span
    ratios: dict[str, float]
    """By the code of its warning, each over its limit."""
    first_wave: float | None
    waves: list[float]
    """The standing waves that may sound."""
    risks: list[str]
    """The codes of the warnings that it raises."""

    @property
    def shaken_by_sound(self) -> bool:
        low, high = (share * self.span.natural_frequency for share in _IN_TUNE)
        return any(low <= wave <= high for wave in self.waves)


def screen_vibration(
    screen: SpanScreen,
    shells: Sequence[Measures],
    growths: Sequence[float],
    limit: float,
) -> tuple[Vibration, list[Notice]]:
    """``growths`` say by how many kelvin each shell's tubes are hotter than the shell itself."""
    by_shell = [[*_in_one_shell(screen, n, shell, limit)] for n, shell in enumerate(shells, 1)]
    found = [each for shell in by_shell for each in shell]
    wording = _Wording(screen, found, limit)
    harmful = any(set(each.risks) - {ACOUSTIC} or each.shaken_by_sound for each in found)
    spans = [
        _record([each for each in shell if each.span.bay is bay])
        for shell in by_shell
        for bay in screen.bays
    ]
    result = Vibration(
        ok=not harmful,
        velocity_ratio=max(span.velocity_ratio for span in spans),
        velocity_ratio_limit=limit,
        spans=spans,
        notes=list(wording.notes()),
    )
    return result, [*wording.warnings(), *wording.compression(growths)]


def _velocity_ratio(span: Span) -> float:
    """Exact, where the span's own is rounded for an optimiser."""
    critical = min(span.tema_critical_velocity, span.connors_critical_velocity)
    return float(span.crossflow_velocity / critical)


def _in_one_shell(
    screen: SpanScreen, number: int, measures: Measures, limit: float
) -> Iterator[_Found]:
    g, fluid = screen.geometry, screen.fluid
    # A longitudinal baffle lies along the crossflow, and so halves the standing wave.
    width = g["shell_diameter"] / (2 if construction_of(g).longitudinal_baffle else 1)
    for span in screen.spans(measures).values():
        ratios = {INSTABILITY: _velocity_ratio(span) / limit, **span.excitations}
        service, first_wave, waves = span.service, None, []
        if service.is_gas and (speed := fluid.sound_speed(service.temperature)):
            lattice = (g["tube_pitch"] / span.diameter, g["tube_layout"])
            first_wave = vibration.acoustic_frequency(speed, width, *lattice)
            if span.bay.ends and not span.bay.under_nozzle:  # a wave needs the whole bank
                velocity = span.centre_line_velocity
                reynolds = span.bay.centre_flux * span.diameter / service.viscosity
                flow = (velocity, span.diameter, reynolds)
                waves = vibration.resonant_modes(first_wave, *flow, *lattice)
        risks = [code for code, ratio in ratios.items() if ratio > ON_THE_LIMIT]
        yield _Found(number, span, ratios, first_wave, waves, risks + [ACOUSTIC] * bool(waves))


def _record(states: list[_Found]) -> SpanResult:
    worst = max(states, key=lambda each: each.ratios[INSTABILITY])
    span, bay = worst.span, worst.span.bay
    return SpanResult(
        **{key: getattr(span, key) for key in _RECORDED},
        shell=worst.shell,
        region=bay.region,
        under_nozzle=bay.under_nozzle,
        length=bay.length,
        critical_velocity=min(span.tema_critical_velocity, span.connors_critical_velocity),
        velocity_ratio=_velocity_ratio(span),
        acoustic_frequency=worst.first_wave,
        risks=list(dict.fromkeys(risk for each in states for risk in each.risks)),
    )


def _hertz(frequency: float) -> Amount:
    return Amount(frequency, "frequency")


class _Wording:
    """One warning for each mechanism, which names the span that is worst for it."""

    def __init__(self, screen: SpanScreen, found: list[_Found], limit: float) -> None:
        self.screen, self.found, self.limit = screen, found, limit
        self.g, self.construction = screen.geometry, construction_of(screen.geometry)

    def warnings(self) -> Iterator[Notice]:
        cures: dict[str, str] = {}
        for code in self.found[0].ratios:
            worst = max(self.found, key=lambda each: each.ratios[code])
            if code in worst.risks:
                said = self._instability(worst) if code == INSTABILITY else self._drive(worst, code)
                cure = self._cure(worst.span)
                yield Notice.of(code, *said, self._others(code), f" {cures.get(cure, cure)}")
                cures.setdefault(cure, f"The cure is that of the {code.rpartition('_')[2]}.")
        if sounding := [each for each in self.found if each.waves]:
            yield self._sound(max(sounding, key=lambda each: each.shaken_by_sound))

    def _place(self, found: _Found) -> tuple[str | Amount, ...]:
        bay = found.span.bay
        name = "U-bends" if bay.ends is None else f"{bay.region} span"
        if bay.under_nozzle:
            name = f"rows at the {bay.region} nozzle"
        shell = f" in shell {found.shell}" * (self.found[-1].shell > 1)
        length, frequency = Amount(bay.length, "small_length"), found.span.natural_frequency
        return (f"the {name}{shell} (", length, " unsupported, ", _hertz(frequency), ")")

    def _instability(self, found: _Found) -> tuple[str | Amount, ...]:
        velocity, ratio = found.span.crossflow_velocity, _velocity_ratio(found.span)
        state = "is likely" if ratio >= 1 else "is too near"
        return (
            *(f"Fluid-elastic instability {state} for ", *self._place(found)),
            *(": the crossflow of ", Amount(velocity, "velocity")),
            *(f" is {ratio:.2f} times the critical ", Amount(velocity / ratio, "velocity")),
            f", against a limit of {self.limit:g}. It can wear tubes through in hours.",
        )

    def _drive(self, found: _Found, code: str) -> tuple[str | Amount, ...]:
        span, driver = found.span, code.partition("_")[2]
        amplitude = Amount(getattr(span, f"{driver}_amplitude"), "small_length")
        return (
            *(f"{code.replace('_', ' ').capitalize()} may shake ", *self._place(found)),
            *(": it comes at ", _hertz(getattr(span, f"{driver}_frequency"))),
            *(", and could move the tubes by ", amplitude, " where "),
            *(Amount(AMPLITUDE_LIMIT * span.diameter, "small_length"), " is allowed."),
        )

    def _others(self, code: str) -> str:
        others = len({(x.shell, x.span.bay.name) for x in self.found if code in x.risks}) - 1
        if others < 2:
            return " One more span is at risk." * others
        return f" {others} more spans are at risk."

    def _cure(self, span: Span) -> str:
        g, bay, construction = self.g, span.bay, self.construction
        if bay.ends is None:
            if construction.u_bend_support:
                return "Support the outer bends, which this screen cannot credit, or slow the flow."
            return "Fit a full support plate where the bends begin (u_bend_support = true)."
        if bay.under_nozzle:
            return "Take out tubes to make room under the nozzle, or add a support plate there."
        if "baffle_spacing" not in g or not baffle_of(g).tubes_in_window:
            return "Shorten the span with more support_plates."
        if g.get(f"{bay.region}_baffle_spacing", 0) > 1.3 * g["baffle_spacing"]:
            return f"Shorten the {bay.region}_baffle_spacing, or leave no tubes in the window."
        slower = ["a wider pitch", "a larger shell"]
        slower[:0] = ["a J shell"] * (construction.shell_type == "E")
        slower[:0] = ["double-segmental baffles"] * (construction.baffle_type != "double-segmental")
        cure = f"no tubes in the window, or slow the crossflow with {', '.join(slower[:-1])} or "
        if span.service.is_gas:
            return f"Shorten the span with closer baffles or {cure}{slower[-1]}."
        return (
            f"Shorten the span with {cure}{slower[-1]}. Closer baffles alone gain little in a "
            "liquid, since they also speed it up."
        )

    def _sound(self, found: _Found) -> Notice:
        harm = "It would be loud, but is not in tune with the tubes."
        if found.shaken_by_sound:
            harm = "It is in tune with the tubes, and could break them."
        return Notice.of(
            ACOUSTIC,
            *("Acoustic resonance is possible at ", *self._place(found)),
            *(": the gas may sound across the shell at ", _hertz(found.waves[0])),
            f". {harm} Plates along the crossflow, which narrow the shell, are the usual cure.",
        )

    def compression(self, growths: Sequence[float]) -> Iterator[Notice]:
        """Where fixed tubesheets, if quite rigid, would make a sound span unstable."""
        if not self.construction.fixed_tubesheet:
            return
        g, metal, worst = self.g, self.screen.metal, (0.0, self.found[0])
        gyration = (root_diameter(g) ** 2 + g["tube_inner_diameter"] ** 2) / 16
        for each in self.found:
            bay = each.span.bay
            buckling = (
                gyration * (vibration.BUCKLING[bay.ends or vibration.PINNED] / bay.length) ** 2
            )
            load = metal.expansion * growths[each.shell - 1] / buckling
            if INSTABILITY not in each.risks and load > max(1 - _velocity_ratio(each.span) ** 2, 0):
                worst = max(worst, (load, each), key=lambda pair: pair[0])
        if worst[0]:
            growth = Amount(growths[worst[1].shell - 1], "temperature_difference")
            yield Notice.of(
                "tube_compression",
                *("Fixed tubesheets may compress ", *self._place(worst[1])),
                *(", since the tubes are ", growth, " hotter than the shell. Held rigidly, they "),
                f"would carry {worst[0]:.2f} of their buckling load and could vibrate, which the "
                "screen leaves out. Fit an expansion joint, or shorten the span.",
            )

    def notes(self) -> Iterator[str]:
        """What this screen assumed, or left out."""
        g, construction, fluids = self.g, self.construction, self.screen.fluids
        if along_tubes := "baffle_spacing" not in g and not construction.shell.crosses_once:
            yield "With no baffles, the crossflow at the ends is taken to act on the whole span."
        if self.screen.vapour:
            yield "All the vapour is taken to cross these spans; its inlet nozzle is not screened."
        elif sum(bay.under_nozzle for bay in self.screen.bays) < 2 and not along_tubes:
            yield "The rows under a shell nozzle are not screened unless its bore is given."
        if any(bay.ends is None for bay in self.screen.bays) and not construction.u_bend_support:
            yield "The U-bends are taken to have no support beyond the last baffle."
        if not (construction.u_tubes or construction.floating_head):
            yield "The tubes are taken to carry no axial load."
        if "tube_side" not in fluids or "density" in fluids["tube_side"].missing:
            yield "The tube fluid has no density, so the tubes are taken as full of water."
        if self.found[0].span.service.is_gas and self.found[0].first_wave is None:
            yield "Acoustic resonance is not screened: the gas's speed of sound is not known."
        least = min(each.span.mass_damping for each in self.found)
        if least < (start := vibration.LEAST_MASS_DAMPING[g["tube_layout"]]):
            yield (
                f"The mass-damping parameter falls to {least:.2g}. TEMA's table starts at "
                f"{start:g}, and its law is extended."
            )
