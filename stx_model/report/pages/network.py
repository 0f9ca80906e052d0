"""The page of a network: its diagram and tables, then each exchanger's data sheet."""

from markupsafe import Markup

from stx_model.rating.network.result import NetworkResult
from stx_model.report.pages.drawings import drawings
from stx_model.report.pages.markup import render
from stx_model.report.pages.network_diagram import network_diagram
from stx_model.report.pages.rating import data_sheet
from stx_model.report.wording import network as words
from stx_model.report.wording.rating import judgements, method_line
from stx_model.units.display import UnitSystem, format_value


def page(result: NetworkResult, units: UnitSystem) -> str:
    return network_page(result, units, "Network rating", result.case, "stx rate case.toml")


def network_page(
    result: NetworkResult,
    units: UnitSystem,
    kind: str,
    case: str,
    command: str,
    opening: str = "",
) -> str:
    """`opening` is the section of a study that ends in this network."""
    heated = max(result.streams, key=lambda name: result.streams[name].heat_gained)
    outlet = result.streams[heated].outlet_temperature
    sheets = [
        {
            "name": name,
            "method": method_line(each),
            "verdicts": judgements(each, units),
            "warnings": each.warnings,
            "sheet": data_sheet(each, units),
            "drawing": ""
            if each.exchanger["type"] == "lumped"
            else drawings(each, units)["elevation"],
        }
        for name, each in result.exchangers.items()
    ]
    return render(
        "network.html",
        units,
        title=result.title,
        kind=kind,
        version=result.version,
        opening=opening,
        solved=words.labelled(result.solved_for, units),
        notices=result.warnings,
        headlines=[
            ("Exchangers", str(len(result.exchangers))),
            ("Duty of all", format_value(result.duty, "power", units)),
            ("Area of all", format_value(result.area, "area", units)),
            (f"Outlet of {heated}", format_value(outlet, "temperature", units)),
        ],
        band=words.band(result, units),
        overview=overview(result, units),
        sheets=sheets,
        case=case,
        command=command,
    )


def overview(result: NetworkResult, units: UnitSystem) -> Markup:
    """The diagram, the streams and the exchangers."""
    return render(
        "network_overview.html",
        units,
        diagram=network_diagram(result, units),
        streams=words.stream_table(result, units),
        exchangers=words.exchanger_table(result, units),
    )
