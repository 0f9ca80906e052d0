"""Changing keys of a network by name, as `--set` and `Network.with_values` do."""

import copy
import re
from collections.abc import Collection, Mapping
from typing import Any

from stx_model.case.case import Case
from stx_model.case.changes import apply_changes
from stx_model.case.network.keys import SHARE, case_key
from stx_model.case.network.path import written_splits
from stx_model.case.network.tables import Equipment, Stream
from stx_model.case.quantities import UNKNOWN, resolve_key
from stx_model.case.section import written_form
from stx_model.errors import CaseError
from stx_model.suggestions import quoted

_SPLIT_KEY = re.compile(r"split(\d+)(?:\.branch(\d+))?")
_OF_ONE_SHELL = re.compile(r"(.+)\.(shell_\d+_fouling)")
_FREE_KEYS = re.compile(r"(.*?\b(?:fluid|optimize\.vary|optimize\.require))\.(.+)")


def _opened(table: object) -> dict[str, Any]:
    """What is no table has no keys here, and is refused when it comes to be read."""
    table = written_form(table)
    return dict(table) if isinstance(table, Mapping) else {}


def named_keys(raw: Mapping[str, Any]) -> list[str]:
    """The dotted keys of a network's streams, splits and exchangers."""
    keys = []
    for name, stream in _opened(raw.get("streams")).items():
        own = Stream.dotted_keys()
        for number, split in enumerate(written_splits(_opened(stream).get("path")), 1):
            count = len(branches) if isinstance(branches := split.get("branches"), list) else 0
            own += [f"split{number}", *(f"split{number}.branch{n + 1}" for n in range(count))]
        keys += [f"streams.{name}.{key}" for key in own]
    own = Equipment.dotted_keys()
    keys += [f"exchangers.{name}.{key}" for name in _opened(raw.get("exchangers")) for key in own]
    return keys


def full_key(name: str, known: Collection[str]) -> str:
    """As ``resolve_key``, but any key is taken inside a fluid or a table of free keys."""
    if free := _FREE_KEYS.fullmatch(str(name)) or _OF_ONE_SHELL.fullmatch(str(name)):
        return f"{resolve_key(free[1], known)}.{free[2]}"
    return resolve_key(str(name).replace('"', ""), known)


def change_network(
    raw: Mapping[str, Any], changes: Mapping[str, object], top_keys: list[str]
) -> dict[str, Any]:
    """A copy of a network's tables with some keys set, or removed where the change is None."""
    known = [*top_keys, *named_keys(raw)] if changes else []
    by_table: dict[tuple[str, str], dict[str, object]] = {}
    above = {}
    for name, value in changes.items():
        key = full_key(name, known)
        kind, *inner = key.split(".", 2)
        if kind in ("streams", "exchangers") and inner:
            by_table.setdefault((kind, inner[0]), {})[inner[1]] = value
        else:
            above[key] = value
    changed = apply_changes(raw, above, top_keys)
    for (kind, name), own in by_table.items():
        changed[kind] = tables = _opened(changed.get(kind))
        change = _change_stream if kind == "streams" else _change_exchanger
        tables[name] = change(_opened(tables.get(name)), own, f"{kind}.{name}")
    return changed


def _change_exchanger(table: dict[str, Any], changes: Mapping[str, object], _: str) -> Any:
    as_case = {key: table.pop(key) for key in list(table) if case_key(key) == key}
    renamed = {case_key(key): value for key, value in changes.items()}
    as_case = apply_changes(as_case | {"exchanger": table}, renamed, Case.dotted_keys())
    return as_case.pop("exchanger") | as_case


def _change_stream(table: dict[str, Any], changes: Mapping[str, object], where: str) -> Any:
    plain = {f"stream.{k}": x for k, x in changes.items() if not _SPLIT_KEY.fullmatch(k)}
    known = [f"stream.{key}" for key in Stream.dotted_keys()]
    table = apply_changes({"stream": table}, plain, known)["stream"]
    table["path"] = copy.deepcopy(table.get("path"))
    for number, split in enumerate(written_splits(table["path"]), 1):
        key = f"split{number}"
        split["split"] = changes.get(key, split.get("split"))
        shares = {
            int(found[2]) - 1: SHARE.read(value, f"{where}.{name}")
            for name, value in changes.items()
            if (found := _SPLIT_KEY.fullmatch(name)) and found[2] and int(found[1]) == number
        }
        if shares:
            split["split"] = _with_shares(split, shares, f"{where}.{key}")
    return table


def _with_shares(split: Mapping[str, Any], shares: Mapping[int, Any], key: str) -> list[Any]:
    """The branches that are not set share what is left, in the proportion that they had."""
    count, old = len(split["branches"]), split["split"]
    old = old if isinstance(old, list) and len(old) == count else [UNKNOWN] * count
    old = [SHARE.read(share, key) for share in old]
    if UNKNOWN in shares.values():
        return [shares.get(n, UNKNOWN if count == 2 else old[n]) for n in range(count)]
    weights = {n: old[n] for n in range(count) if n not in shares}
    if UNKNOWN in weights.values() or not any(weights.values()):
        weights = dict.fromkeys(weights, 1.0)
    left, whole = 1 - sum(shares.values()), sum(weights.values())
    if left < -1e-6:
        raise CaseError(f"The shares set in {key}, {quoted([*shares.values()])}, add up to over 1.")
    rest = {n: round(max(left, 0.0) * weight / whole, 15) for n, weight in weights.items()}
    return [(dict(shares) | rest)[n] for n in range(count)]
