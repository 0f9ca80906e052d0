"""The validated network."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import Field, PrivateAttr

from stx_model.case.case import Case
from stx_model.case.checks.process import LUMPED_METHOD_KEYS
from stx_model.case.contents import CaseFile, check_format
from stx_model.case.fluid.source import FluidSource
from stx_model.case.method import Method
from stx_model.case.network.changes import change_network, full_key, named_keys
from stx_model.case.network.keys import STREAM_KEYS, located, network_key
from stx_model.case.network.member import Draft, Member
from stx_model.case.network.optimize import KEYS as OPTIMIZE_KEYS
from stx_model.case.network.optimize import NetworkOptimize, read_optimize
from stx_model.case.network.path import Split, splits, visits
from stx_model.case.network.tables import Equipment, Stream
from stx_model.case.plant import Plant
from stx_model.case.quantities import SIDES, SPECIFICATIONS, UNKNOWN
from stx_model.case.raw_tables import refuse_mixed_marks
from stx_model.case.section import ALREADY_CHECKED, Origin, value_at
from stx_model.case.side import known
from stx_model.errors import CaseError
from stx_model.fluids import Fluid
from stx_model.suggestions import did_you_mean, quoted, refuse_unknown_keys

MOST_EXCHANGERS = 200
_NAME = re.compile(r"\w(?:[\w /&+()-]{0,38}[\w)])?")
_READERS: dict[str, Any] = {"streams": Stream, "exchangers": Equipment}
_PRICES = ("heat_price", "cleaning_cost", "furnace_efficiency", "fuel_heating_value")


def is_network(raw: Mapping[str, Any]) -> bool:
    """Whether a file's tables are those of a network."""
    return any(key in raw for key in _READERS)


class Network(CaseFile):
    """Named streams through named exchangers, with splits, mixing and bypasses.

    Each table is a dict. Floats are SI, and strings carry their units.

    For `get` and `with_values`, the splits of a stream are numbered as they are written.
    "crude.split1" is a list of shares, and "crude.split1.branch2" one share: where it is set, the
    others keep their proportion.

    >>> oil, unit = {"heat_capacity": 2000}, {"type": "lumped", "overall_coefficient": 500}
    >>> cold = {"flow": 2, "inlet_temperature": 300, "fluid": oil, "path": ["A.tube", "B.tube"]}
    >>> hot = {"flow": 2, "inlet_temperature": 400, "fluid": oil, "path": ["B.shell", "A.shell"]}
    >>> network = Network(
    ...     streams={"cold": cold, "hot": hot},
    ...     exchangers={"A": unit | {"area": 10}, "B": unit | {"area": 20}},
    ... )
    >>> network.with_values({"B.area": "25 m2"}).get("exchangers.B.area")
    25.0
    """

    method: Method = Field(default_factory=Method)
    """For every exchanger that does not say otherwise."""
    streams: Annotated[dict[str, Stream], ALREADY_CHECKED]
    exchangers: Annotated[dict[str, Equipment], ALREADY_CHECKED]
    optimize: Annotated[NetworkOptimize | None, ALREADY_CHECKED] = None
    plant: Plant | None = None
    """Its prices alone."""

    _sides: dict[str, dict[str, str]] = PrivateAttr(default={})

    @property
    def splits(self) -> list[Split]:
        return [split for stream in self.streams.values() for split in splits(stream.path)]

    @property
    def unknowns(self) -> tuple[str, ...]:
        """The dotted names of the "?". The last open branch of a split takes what is left."""
        asked = [split for split in self.splits if not split.equal_drops]
        return (
            *(
                f"streams.{name}.{key}"
                for name, stream in self.streams.items()
                for key in ("flow", "inlet_temperature")
                if getattr(stream, key) == UNKNOWN
            ),
            *(branch.key for split in asked for branch in split.open_branches[:-1]),
            *(
                network_key(name, key)
                for name, equipment in self.exchangers.items()
                for key in equipment.unknowns
            ),
        )

    @property
    def specifications(self) -> dict[str, float]:
        """The outlet temperatures and duties that are given, by dotted name."""
        given = {
            f"streams.{name}.outlet_temperature": stream.outlet_temperature
            for name, stream in self.streams.items()
        }
        for name, equipment in self.exchangers.items():
            given |= {network_key(name, key): equipment.get(key) for key in SPECIFICATIONS}
        return {key: value for key, value in given.items() if value is not None}

    def full_key(self, name: str) -> str:
        """The dotted name of a key, of which the end is enough where only one key ends so."""
        return full_key(name, [*self.dotted_keys(), *named_keys(self._written)])

    def get(self, name: str) -> Any:
        """The value of a key, such as "crude.flow" or "exchangers.E1.tube_length"."""
        first, *inner = (key := self.full_key(name)).split(".")
        if first == "exchangers" and inner:
            return self.exchangers[inner[0]].get(".".join(inner[1:]))
        for split in self.splits:
            shares = {branch.key: branch.share for branch in split.branches}
            if key == split.key or key in shares:
                return shares.get(key, [*shares.values()])
        return value_at(self, [first, *inner])

    def to_raw(self) -> dict[str, Any]:
        raw = super().to_raw()
        return raw | {key: {n: x.to_raw() for n, x in raw[key].items()} for key in _READERS}

    def streams_of(self, exchanger: str) -> dict[str, str]:
        """The name of the stream on each side."""
        return self._sides[exchanger]

    def fluids(self) -> dict[str, Fluid | None]:
        """Each stream's properties, good for all the temperatures in the network."""
        inlets = [stream.inlet_temperature for stream in self.streams.values()]
        asked = [x for key, x in self.specifications.items() if key.endswith("temperature")]
        temperatures, unknown = [*known(*inlets), *asked], UNKNOWN in inlets
        return {
            name: stream._build_fluid(temperatures, open_ended=unknown) if stream.flows else None
            for name, stream in self.streams.items()
        }

    def member(
        self,
        name: str,
        fluids: Mapping[str, Fluid | None] | None = None,
        found: Mapping[str, Mapping[str, float]] | None = None,
        *,
        required: bool = True,
    ) -> Member:
        """One exchanger as a case.

        `found` has, by table, what the network's solution adds: how each stream arrives, and the
        grid. Without that the case is a draft. Unless `required`, it asks for no outlet or duty.
        """
        equipment, sides = self.exchangers[name], self._sides[name]
        tables = {"title": name, "exchanger": equipment.exchanger, **equipment.tables}
        shared = self.method.written()
        real = (each.exchanger.type != "lumped" for each in self.exchangers.values())
        if equipment.exchanger.type == "lumped" and any(real):
            shared = {key: shared[key] for key in LUMPED_METHOD_KEYS if key in shared}
        tables["method"] = shared | tables.get("method", {})
        for side, stream in ((side, self.streams[x]) for side, x in sides.items()):
            brought = {key: x for key, x in stream.written().items() if key in STREAM_KEYS}
            brought |= {"flow": stream.flow} if stream.flows else {}
            tables[side] = brought | tables.get(side, {})
            if not required:
                tables[side].pop("outlet_temperature", None)
        for table, values in (found or {}).items():
            tables[table] |= values
        tables["method"] = tables["method"] or None
        tables["duty"] = tables.get("duty") if required else None
        own = fluids and {side: fluids[stream] for side, stream in sides.items()}
        with located(name, sides):
            return (Member if found else Draft).of(tables, own)

    @classmethod
    def dotted_keys(cls) -> list[str]:
        """Those that every network has: not the keys of its streams and exchangers."""
        return [*super().dotted_keys(), *(f"optimize.{key}" for key in OPTIMIZE_KEYS)]

    def __hash__(self) -> int:
        return hash((*self.streams, *self.exchangers))

    @classmethod
    def _changed(cls, raw: Mapping[str, Any], changes: Mapping[str, object]) -> dict[str, Any]:
        return change_network(raw, changes, cls.dotted_keys())

    def _fluid_sources(self) -> Iterable[FluidSource | None]:
        return (stream.fluid for stream in self.streams.values())

    def _fill(self, given: Mapping[str, Any], where: str, origin: Origin) -> None:
        check_format(given)
        refuse_mixed_marks(given, origin)
        super()._fill(given, where, origin)
        if self.optimize is not None:  # its keys name what the other tables hold
            names = (named_keys(self._written), [*self.streams], [*self.exchangers])
            read = read_optimize(self.optimize, origin, *names)
            self.__dict__["optimize"], self._written["optimize"] = read
            _check_optimize(self, read[0])

    @classmethod
    def _refuse_unknown(cls, given: Mapping[str, Any], where: str) -> None:
        for key in (*SIDES, "exchanger", "duty"):
            if key in given:
                raise CaseError(
                    f"{key} belongs to the case of one exchanger, and [streams] or [exchangers] "
                    "makes this file a network, in which each stream is a [streams.NAME] and each "
                    "exchanger an [exchangers.NAME]. Keep to one form."
                )
        refuse_unknown_keys(given, cls.model_fields, where)
        for key in _READERS:
            if not (isinstance(given.get(key), Mapping) and given[key]):
                raise CaseError(f"A network needs its {key}, each under a [{key}.NAME] heading.")
        if (count := len(given["exchangers"])) > MOST_EXCHANGERS:
            raise CaseError(
                f"The network has {count} exchangers, and the limit is {MOST_EXCHANGERS}. Rate it "
                "in sections, or write equal shells in series as one exchanger."
            )
        if len(given["streams"]) > 2 * MOST_EXCHANGERS:
            raise CaseError(f"The network has over {2 * MOST_EXCHANGERS} streams, the limit.")

    @classmethod
    def _read(cls, key: str, given: Any, name: str, origin: Origin) -> tuple[Any, Any]:
        if key not in _READERS:
            return super()._read(key, given, name, origin)
        for each in given:
            if not (isinstance(each, str) and _NAME.fullmatch(each)):
                raise CaseError(
                    f"The name {quoted(each)} under [{key}] cannot be used. Use up to 40 letters, "
                    "digits, spaces and marks of - _ / & + ( ), as in E-101A."
                )
        tables = {n: _READERS[key].read(x, f"{key}.{n}", origin) for n, x in given.items()}
        return tables, tables

    def _check(self, where: str) -> None:
        self._sides = _wire(self.streams, self.exchangers)
        for name, stream in self.streams.items():
            stream._convert_volume_flow(f"streams.{name}")
            if not stream.flows and any(split.open_branches for split in splits(stream.path)):
                raise CaseError(
                    f"streams.{name} keeps one temperature, so the shares of its splits change "
                    "nothing and cannot be found. List its exchangers with no split."
                )
        for name in self.exchangers:
            self.member(name, required=False)
        for key in self.plant.written() if self.plant else ():
            if key not in _PRICES:
                raise CaseError(
                    f"plant.{key} is for the history of one exchanger. In a network, [plant] "
                    f"takes {', '.join(_PRICES)}."
                )
        _check_square(self.unknowns, self.specifications)


def refuse_network(case: Case | Network) -> Case:
    if isinstance(case, Network):
        raise CaseError(
            "This takes the case of one exchanger, and was given a network, which rate, sweep, "
            "optimize and clean take. In a network's result, exchangers.NAME.case is that "
            "exchanger's own case file."
        )
    return case


def chosen_exchangers(case: Case | Network, names: list[str], *, only_one: bool) -> list[str]:
    """The values of ``--exchanger``, checked."""
    if not isinstance(case, Network):
        if names:
            raise CaseError("--exchanger picks from a network, and this case is none. Remove it.")
        return []
    for name in names:
        if name not in case.exchangers:
            known = ", ".join(case.exchangers)
            raise CaseError(f"--exchanger {quoted(name)} is not in the network, which has {known}.")
    if only_one and len(names) != 1:
        raise CaseError("--out writes the cells of one exchanger. Name it with --exchanger NAME.")
    return names


def _wire(streams: Mapping[str, Stream], exchangers: Mapping[str, Any]) -> dict[str, dict]:
    """By exchanger and side, the one stream that passes it."""
    found: dict[str, dict[str, str]] = {name: {} for name in exchangers}
    for name, stream in streams.items():
        for visit in visits(stream.path):
            where = f"streams.{name}.path names {quoted(str(visit))}"
            if visit.exchanger not in found:
                mend = did_you_mean(visit.exchanger, found) or "Add it, or take it off the path."
                raise CaseError(
                    f"{where}, but [exchangers] has no {quoted(visit.exchanger)}. {mend}"
                )
            if first := found[visit.exchanger].get(visit.side):
                other = "twice" if first == name else f"and so does streams.{first}.path"
                raise CaseError(f"{where} {other}. Each side is passed once, by one stream.")
            found[visit.exchanger][visit.side] = name
    for name, sides in found.items():
        if unused := [
            f'"{name}.{side.removesuffix("_side")}"' for side in SIDES if side not in sides
        ]:
            raise CaseError(
                f"No stream passes {' or '.join(unused)}. Put each side on the path of a stream, "
                f"or remove [exchangers.{name}]."
            )
    return {name: {side: sides[side] for side in SIDES} for name, sides in found.items()}


def _check_optimize(network: Network, table: NetworkOptimize) -> None:
    if network.unknowns:
        raise CaseError(
            f'{network.unknowns[0]} = "?" cannot stand beside [optimize]. Give it a value, and '
            "put its range under [optimize.vary]."
        )
    for split in network.splits:
        for varied in table.vary if split.equal_drops else ():
            if f"{varied.key}.".startswith(f"{split.key}."):
                raise CaseError(
                    f"optimize.vary has {varied.key}, but that split divides itself by equal "
                    "drops. Give its shares, to start from."
                )


def _check_square(unknowns: tuple[str, ...], given: Mapping[str, float]) -> None:
    """Each "?" takes one specification. With no "?", specifications are requirements."""
    if unknowns and len(unknowns) != len(given):
        raise CaseError(
            f"The network is {'over' if len(given) > len(unknowns) else 'under'}-specified: it "
            f"has {len(unknowns)} to find ({', '.join(unknowns)}) and {len(given)} of the outlet "
            f"temperatures and duties ({', '.join(given) or 'none'}). Each takes exactly one: the "
            "outlet_temperature of a stream or of an exchanger's side, or an exchanger's duty."
        )
