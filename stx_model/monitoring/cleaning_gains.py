"""What cleaning each shell would gain, for the whole of a network or of a train.

Each gain is the difference of two ratings: as it stands, and with both sides of one shell clean.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from pydantic import Field

from stx_model.case import Case, Exchanger
from stx_model.case.network import Network, chosen_exchangers
from stx_model.case.plant import Plant
from stx_model.case.quantities import SIDES
from stx_model.errors import CaseError, StxError
from stx_model.rating.any_case import Rater
from stx_model.rating.network.result import NetworkResult
from stx_model.rating.rate import require_case
from stx_model.rating.result import Document, Notice, Record, Result
from stx_model.suggestions import quoted

_DAY = 86400.0
_LEAST_GAIN = 1e-7
"""Of the duty. Below it a gain is rounding."""
_BLURRED = 0.1


class Cleaning(Record):
    """One shell with both sides clean, and all else as it stands. Gains are those of day one."""

    exchanger: str | None
    """None in the case of one exchanger."""
    shell: int | None
    """From 1, in the shell stream's order, with any in parallel. None for a whole double pipe."""
    duty_gained: float | None = None
    """By the whole network. This and all below are None if ``message`` says why."""
    own_duty_gained: float | None = None
    """By this shell itself, of which its neighbours take back a part."""
    outlet_changes: dict[str, float] = Field(default_factory=dict)
    """K, for each stream or side."""
    fuel_saved: float | None = None
    """kg/s."""
    money_per_day: float | None = None
    payback_days: float | None = None
    """The cost of the cleaning over the money that it gains a day, if it gains any."""
    message: str = ""


class CleaningResult(Document):
    """The gain from each cleaning."""

    status: Literal["solved"] = "solved"
    stream: str | None
    """The stream whose heat is counted. With none, it is the duty of all the exchangers."""
    duty: float
    """What is counted, as it stands."""
    all_clean: Cleaning
    """Every shell of the list at once, which is not the sum of the single gains."""
    cleanings: list[Cleaning]
    """The best first."""
    rating: NetworkResult | Result
    """As it stands."""
    warnings: list[Notice]
    case: str


class _Place(NamedTuple):
    exchanger: str | None
    shell: int | None


def cleaning_gains(
    case: Case | Network,
    *,
    stream: str | None = None,
    exchangers: Sequence[str] = (),
    progress: Callable[[int, int], None] | None = None,
) -> CleaningResult:
    """What each fouled shell of a network or a train would gain if it alone were cleaned.

    The gain is in the duty of all the exchangers or, in a network, in the heat of one ``stream``.
    ``exchangers`` narrows the list. Any ``"?"`` is solved for first, and then held.

    >>> from stx_model import example
    >>> gains = cleaning_gains(example("crude-train", ["shells_in_series=2", "parts=2"]))
    >>> [each.shell for each in gains.cleanings]
    [1, 2]
    """
    if not isinstance(case, Network):
        require_case(case)
    _check_stream(case, stream)
    names = chosen_exchangers(case, list(exchangers), only_one=False)
    rater = Rater()
    stands = rater.rate(case)
    held = _held(case, stands)
    lists = _fouling_lists(held)
    places = [
        place for place in lists if any(lists[place]) and (not names or place.exchanger in names)
    ]
    if not places:
        raise CaseError(
            f"There is nothing to clean: {'what was named' if names else 'the case'} has no "
            'fouling. Give today\'s, as fouling = "0.0004 m2K/W" on a side; `stx fouling` finds it '
            "from plant data."
        )
    listed = _changes(held, lists, [])
    before = rater.rate(held.with_values(listed)) if listed or stands.solved_for else stands
    gains = _Gains(before, stream, case.plant or Plant())

    def cleaned(at: _Place, together: list[_Place]) -> Cleaning:
        try:
            after = rater.rate(held.with_values(_changes(held, lists, together)), with_cells=False)
        except StxError as error:
            return Cleaning(**at._asdict(), message=str(error))
        return gains.of(at, together, after)

    cleanings = []
    for done, place in enumerate(places):
        if progress is not None:
            progress(done, len(places))
        cleanings.append(cleaned(place, [place]))
    cleanings.sort(key=lambda each: (each.duty_gained is None, -(each.duty_gained or 0.0)))
    all_clean = cleaned(_Place(None, None), places) if places[1:] else cleanings[0]
    return CleaningResult(
        title=case.title,
        stream=stream,
        duty=gains.counted(before),
        all_clean=all_clean,
        cleanings=cleanings,
        rating=stands,
        warnings=[*gains.warnings(), *stands.warnings],
        case=case.to_toml(),
    )


def _check_stream(case: Case | Network, stream: str | None) -> None:
    if stream is not None and not isinstance(case, Network):
        raise CaseError("--stream picks from a network, and this case is none. Remove it.")
    if stream is not None and isinstance(case, Network) and stream not in case.streams:
        known = ", ".join(case.streams)
        raise CaseError(f"--stream {quoted(stream)} is not in the network, which has {known}.")


def _held(case: Case | Network, rated: Result | NetworkResult) -> Any:
    """With each "?" as it was found, and no duty or outlet asked for."""
    return case.with_values(rated.solved_for | dict.fromkeys(case.specifications))


def _exchangers(case: Case | Network) -> dict[str | None, tuple[str, Exchanger]]:
    """Each with the opening of its keys."""
    if isinstance(case, Network):
        return {n: (f"exchangers.{n}.", each.exchanger) for n, each in case.exchangers.items()}
    return {None: ("", case.exchanger)}


def _fouling_lists(case: Case | Network) -> dict[_Place, tuple[float, ...]]:
    """The fouling on the two sides of everything that can be cleaned by itself."""
    found = {}
    for name, (opening, exchanger) in _exchangers(case).items():
        given = [case.get(f"{opening}{side}.fouling") for side in SIDES]
        count = exchanger.shells_in_series
        if exchanger.type == "double-pipe":
            found[_Place(name, None)] = tuple(max(x) if isinstance(x, tuple) else x for x in given)
            continue
        sides = [x if isinstance(x, tuple) else (x,) * count for x in given]
        found |= {_Place(name, n): both for n, both in enumerate(zip(*sides, strict=True), 1)}
    return found


def _changes(
    case: Case | Network, lists: Mapping[_Place, tuple[float, ...]], clean: Sequence[_Place]
) -> dict[str, Any]:
    """Shells in series always get a list, since the ``mean`` model takes a finer grid for one."""
    changes: dict[str, Any] = {}
    for name, (opening, _) in _exchangers(case).items():
        own = [place for place in lists if place.exchanger == name]
        for number, side in enumerate(SIDES):
            values = [0.0 if place in clean else lists[place][number] for place in own]
            if len(own) > 1 or own[0] in clean:
                changes[f"{opening}{side}.fouling"] = values if len(own) > 1 else 0.0
    return changes


class _Gains:
    def __init__(self, before: Result | NetworkResult, stream: str | None, prices: Plant) -> None:
        self.before, self.stream, self.prices = before, stream, prices
        self.blurred: list[int] = []
        """For each gain that a change of grid may have spoilt, the finer number of parts."""

    def counted(self, rated: Result | NetworkResult) -> float:
        if self.stream is None or not isinstance(rated, NetworkResult):
            return rated.duty
        return abs(rated.streams[self.stream].heat_gained)

    def of(self, at: _Place, cleaned: list[_Place], after: Result | NetworkResult) -> Cleaning:
        before, prices = self.before, self.prices
        gain = self.counted(after) - self.counted(before)
        gain = gain if abs(gain) > _LEAST_GAIN * before.duty else 0.0
        pairs = zip(_ratings(before), _ratings(after), strict=True)
        regridded = [x for pair in pairs if pair[0].method != pair[1].method for x in pair]
        if sum(x.duty * (x.solver.duty_error or 0.0) for x in regridded) > _BLURRED * abs(gain):
            self.blurred.append(max(each.method["parts"] for each in regridded))
        money = None if prices.heat_price is None else gain * prices.heat_price * _DAY
        fuel = payback = None
        if prices.fuel_heating_value is not None:
            fuel = gain / (prices.fuel_heating_value * (prices.furnace_efficiency or 1.0))
        if money and money > 0 and prices.cleaning_cost is not None:
            payback = len(cleaned) * prices.cleaning_cost / money
        return Cleaning(
            **at._asdict(),
            duty_gained=gain,
            own_duty_gained=sum(_duty(after, x) - _duty(before, x) for x in cleaned),
            outlet_changes={
                name: x - _outlets(before)[name] for name, x in _outlets(after).items()
            },
            fuel_saved=fuel,
            money_per_day=money,
            payback_days=payback,
        )

    def warnings(self) -> Iterator[Notice]:
        prices, before = self.prices, self.before
        if self.blurred:
            yield Notice.of(
                "gain_on_two_grids",
                f"{len(self.blurred)} of the gains may be over {100 * _BLURRED:g} % off, since the "
                "clean rating chose another grid than the fouled one. To rank close gains, set "
                f"method.parts = {max(self.blurred)}.",
            )
        if prices.furnace_efficiency and not prices.fuel_heating_value:
            text = "Not used without plant.fuel_heating_value: plant.furnace_efficiency."
            yield Notice.of("unused_input", text)
        if prices.fuel_heating_value and not prices.furnace_efficiency:
            text = "With no plant.furnace_efficiency, the fuel saved is that of a perfect furnace."
            yield Notice.of("gain_assumed", text)
        if prices.cleaning_duration:
            text = "The payback leaves out the heat that is lost during plant.cleaning_duration."
            yield Notice.of("gain_assumed", text)
        if not isinstance(before, NetworkResult):
            return
        heated = [name for name, each in before.streams.items() if each.heat_gained > 0]
        if self.stream is None and len(heated) > 1:
            yield Notice.of(
                "gain_assumed",
                f"The gains count the heat of {', '.join(heated)} alike. If only one of them goes "
                "on to a furnace, name it with --stream.",
            )
        bought = [n for n, each in before.streams.items() if each.utility and each.heat_gained < 0]
        if bought and (prices.heat_price or prices.fuel_heating_value):
            yield Notice.of(
                "gain_assumed",
                f"The gains count any change in the heat from {', '.join(bought)} as if that were "
                "free. To value recovered heat alone, leave its exchangers out of the network.",
            )


def _ratings(rated: Result | NetworkResult) -> list[Result]:
    return [*rated.exchangers.values()] if isinstance(rated, NetworkResult) else [rated]


def _duty(rated: Result | NetworkResult, place: _Place) -> float:
    if isinstance(rated, NetworkResult):
        rated = rated.exchangers[str(place.exchanger)]
    return rated.duty if place.shell is None else rated.shells[place.shell - 1].duty


def _outlets(rated: Result | NetworkResult) -> dict[str, float]:
    if isinstance(rated, NetworkResult):
        return {name: each.outlet_temperature for name, each in rated.streams.items()}
    return {side: getattr(rated, side).outlet_temperature for side in SIDES}
