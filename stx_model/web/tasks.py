"""What the workers do for the form. Each task calls the library and words its answer."""

import base64
import re
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from contextvars import copy_context
from pathlib import Path
from typing import Any, TypeAlias

import stx_model as stx
from stx_model.case.fluid.source import read_fluid
from stx_model.case.quantities import SIDES
from stx_model.errors import CaseError, StxError
from stx_model.files.reading import UPLOADS
from stx_model.rating.any_case import Rater
from stx_model.rating.network.result import NetworkResult
from stx_model.report.exports.fouling import write_fouling
from stx_model.report.exports.sweep import write_sweep
from stx_model.report.exports.tables import write_cells
from stx_model.report.pages import rating as pages
from stx_model.report.pages.write import write_report
from stx_model.report.wording.rating import drop_figures
from stx_model.units.display import MESSAGE_UNITS, format_value
from stx_model.web import feedback
from stx_model.web.draft import Draft, as_toml, opened
from stx_model.web.worker import Answer

Tell: TypeAlias = Callable[[Answer], None]

_CASE_FILE = "case.toml"
_WARM = Rater()


def answer(task: str, arguments: tuple[Any, ...], tell: Tell) -> Answer:
    """A task's answer, or what went wrong. No task can read a file that was not uploaded."""
    return copy_context().run(_answer, task, arguments, tell)


def _answer(task: str, arguments: tuple[Any, ...], tell: Tell) -> Answer:
    draft = arguments[0] if arguments else None
    if draft is not None:
        UPLOADS.set({})
        MESSAGE_UNITS.set(draft.units)
    try:
        extra = (tell,) if task == "study" else ()
        return {"status": "solved"} | _TASKS[task](*arguments, *extra)
    except StxError as error:
        return feedback.of_error(error, draft)
    except Exception as error:
        message = f"stx-model itself failed ({type(error).__name__}: {error}). Please report it."
        return feedback.of_error(StxError(message), None)


def _case(draft: Draft, more_files: Mapping[str, bytes] = {}) -> Any:
    """Read from the text of a case file, as ``stx rate`` would."""
    raw, files = draft.tables()
    UPLOADS.set({**files, **more_files, _CASE_FILE: as_toml(raw).encode("utf-8", "replace")})
    return stx.load_case(_CASE_FILE)


def _rated(draft: Draft) -> Any:
    return _WARM.rate(_case(draft))


def warm_up() -> Answer:
    _WARM.rate(stx.example("water-baffled"))
    return {}


def rate(draft: Draft) -> Answer:
    """What is quick to show: the verdicts, the main figures, and the empty fields' values."""
    result, units = _rated(draft), draft.units
    if not isinstance(result, stx.Result):
        return {"html": _main(_page(result, draft)), "is_whole": True}
    return {
        "html": str(pages.verdict(result, units)),
        "figures": drop_figures(result, units),
        "found": feedback.values_found(result, draft),
    }


def sheet(draft: Draft) -> Answer:
    """What is slow to draw."""
    result = _rated(draft)
    return {
        "html": str(pages.rating_sheet(result, draft.units) + pages.record(result, draft.units))
    }


def save(draft: Draft, what: str) -> Answer:
    if what == "sheet":
        return {"file": _encoded(_page(_rated(draft), draft).encode())}
    if what == "spreadsheet":
        return {"file": _encoded(_written(write_cells, _rated(draft), "cells.xlsx", draft))}
    try:
        text, note = _case(draft).to_toml(), ""
    except CaseError:
        text, note = _unfinished(draft), "The case is saved as it stands, but is not yet valid."
    return {"file": _encoded((draft.comments() + text).encode("utf-8", "replace")), "note": note}


def _unfinished(draft: Draft) -> str:
    """The file of a case that is not valid. Its tables are written into it all the same."""
    raw, _ = draft.tables()
    for side in SIDES:
        fluid = raw[side].get("fluid") if isinstance(raw.get(side), dict) else None
        if isinstance(fluid, dict) and "table" in fluid:
            source = read_fluid(fluid, f"{side}.fluid", folder=None, bare_numbers=False)
            raw[side]["fluid"] = source.to_raw()
    return as_toml(raw)


def study(draft: Draft, request: Mapping[str, Any], tell: Tell) -> Answer:
    """A design, a sweep, a comparison, plant fouling or cleaning: its page, and its files."""

    def count(done: int, total: int) -> None:
        tell({"text": f"{done} of {total}", "share": done / total})

    kind, plant, designs = request["kind"], request["plant"], []
    write: Callable[..., None] | None = None
    case = _case(draft, plant)
    result: Any
    if kind == "design":
        result = stx.optimize(case, progress=lambda text: tell({"text": text}))
        designs = _designs(result, draft)
    elif kind == "sweep":
        result, write = stx.sweep(case, request["vary"], progress=count), write_sweep
    elif kind == "compare":
        result = stx.compare(case)
    elif kind == "clean":
        result = stx.cleaning_gains(case, progress=count)
    else:
        if not plant:
            raise CaseError("The plant data are missing. Choose a CSV or xlsx file.")
        result, write = stx.estimate_fouling(case, next(iter(plant)), progress=count), write_fouling
    tell({"text": "Drawing"})
    page = _page(result, draft)
    files = {f"{kind}.html": _encoded(page.encode())}
    if write is not None:
        files[f"{kind}.xlsx"] = _encoded(_written(write, result, "table.xlsx", draft))
    return {"html": _main(page), "files": files, "designs": designs}


def _designs(result: Any, draft: Draft) -> list[Answer]:
    """The best few, each as a draft with a few words to know it by."""
    if isinstance(result, NetworkResult):
        return [{"label": "the best network", "draft": opened(result.case, _CASE_FILE, {})}]
    found = []
    for design in result.optimization.designs:
        words = [format_value(design.area, "area", draft.units)]
        for key, kind in (("shell_diameter", "small_length"), ("tube_length", "length")):
            with suppress(KeyError):
                size = format_value(design.exchanger[key], kind, draft.units)
                words.append(f"{key.partition('_')[0]} {size}")
        found.append({"label": ", ".join(words), "draft": opened(design.case, _CASE_FILE, {})})
    return found


def _page(result: Any, draft: Draft) -> str:
    return _written(write_report, result, "page.html", draft).decode()


def _written(write: Callable[..., None], result: Any, name: str, draft: Draft) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write(result, path := Path(folder, name), draft.units)
        return path.read_bytes()


def _main(page: str) -> str:
    return re.split("</?main>", page)[1]


def _encoded(data: bytes) -> str:
    return base64.b64encode(data).decode()


_TASKS: dict[str, Callable[..., Answer]] = {
    task.__name__: task for task in (warm_up, rate, sheet, save, study)
}
