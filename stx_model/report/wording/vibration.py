"""The table of a vibration screen, for the terminal and the page."""

from stx_model.rating.screen_results import SpanResult, Vibration
from stx_model.report.wording.tables import Table, header, with_text_last
from stx_model.units.display import UnitSystem, format_number, to_display

RISKS = {
    "fluid_elastic_instability": "instability",
    "vortex_shedding": "vortex shedding",
    "turbulent_buffeting": "buffeting",
    "acoustic_resonance": "acoustic resonance",
}
_COLUMNS = (
    ("Length", "length", "small_length"),
    ("Natural", "natural_frequency", "frequency"),
    ("Shedding", "shedding_frequency", "frequency"),
    ("Acoustic", "acoustic_frequency", "frequency"),
    ("Log dec.", "log_decrement", "number"),
    ("Crossflow", "crossflow_velocity", "velocity"),
    ("Critical", "critical_velocity", "velocity"),
)


def span_name(span: SpanResult) -> str:
    name = "U-bend" if span.region == "u-bend" else span.region.capitalize()
    return name + " nozzle" * span.under_nozzle


def worst_spans(vibration: Vibration) -> list[SpanResult]:
    """Each kind of span, in the shell where it is nearest to harm."""
    kinds: dict[str, list[SpanResult]] = {}
    for span in vibration.spans:
        kinds.setdefault(span_name(span), []).append(span)
    return [max(x, key=lambda span: (len(span.risks), span.velocity_ratio)) for x in kinds.values()]


def _risks(span: SpanResult) -> str:
    first, *others = (RISKS.get(risk, risk) for risk in span.risks or ["none"])
    return f"{first.split()[-1]} + {len(others)}" if others else first


def span_table(vibration: Vibration, units: UnitSystem) -> Table:
    """A row for each of ``worst_spans``."""
    spans, several = worst_spans(vibration), vibration.spans[-1].shell > 1
    columns = [x for x in _COLUMNS if getattr(spans[0], x[1]) is not None]
    headers = [header(label, kind, units) for label, _, kind in columns]
    rows = [
        [
            span_name(span) + f", shell {span.shell}" * several,
            *(
                format_number(to_display(getattr(span, x), kind, units), 3)
                for _, x, kind in columns
            ),
            f"{span.velocity_ratio:.2f}",
            _risks(span),
        ]
        for span in spans
    ]
    table = with_text_last(["Span\n", *headers, "Ratio\n", "Risk found\n"], rows)
    return table._replace(marked=[n for n, span in enumerate(spans) if span.risks])
