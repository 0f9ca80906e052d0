"""What an optimisation took for granted, and what its user may not have meant."""

from collections.abc import Iterator

from stx_model.case.optimize.table import PRICES_OF, Cost
from stx_model.case.quantities import SIDES
from stx_model.design.catalogue.screen import KNOWN_FROM_SIZES
from stx_model.design.chosen_case import FinalRating
from stx_model.design.limits.mechanical import has_nozzles
from stx_model.design.limits.purchase_cost import BASE_INDEX
from stx_model.design.limits.table import PRICING_PUMPING
from stx_model.design.request import USUAL_GAUGE, WALL, Request
from stx_model.design.space import LENGTHS, STRUCTURE
from stx_model.hardware.baffles import ENDS
from stx_model.rating.result import Amount, Notice

_SHAPING_THE_AREA = (*STRUCTURE, *LENGTHS, "area", "tema_type", "shell_type", "baffle_type")
_SHORT_END = 0.9
"""An end spacing below this share of the central one gets a note."""


def notes(request: Request, final: FinalRating) -> Iterator[Notice]:
    problem, given = final.problem, request.given.exchanger
    if keys := [key for key in request.open_keys if key != WALL]:
        text = f"Left out of the case, and chosen from the built-in catalogue: {', '.join(keys)}."
        yield Notice.of("standard_choices", text)
    if WALL in request.open_keys and not request.from_process_data:
        text = f"The case gives no tube wall, so the tubes are {USUAL_GAUGE} BWG."
        yield Notice.of("usual_wall", text)
    if given.tube_count and "tube_count" not in problem.space.base:
        yield Notice.of(
            "tube_count_replaced",
            f"The case's tube_count of {given.tube_count} belongs to its own bundle, so each "
            "design has a full layout instead. That leaves no room for tie rods, nor for a plate "
            "that the case does not state, which may account for some of the gain.",
        )
    shaping = (*_SHAPING_THE_AREA, *problem.space.shaping_the_count)
    if problem.goal in KNOWN_FROM_SIZES and not problem.space.chooses(*shaping):
        yield Notice.of(
            "goal_is_fixed",
            "Nothing that varies changes the area, so this is merely one design that meets "
            'the limits. Vary a size, or set optimize.minimize = "pumping_power".',
        )
    yield from _unlimited_drops(final)
    yield from _short_ends(final)
    yield from _prices(request)
    yield from _stated_grid(final)


def _unlimited_drops(final: FinalRating) -> Iterator[Notice]:
    """A search spends whatever pressure has neither a limit nor a price."""
    problem = final.problem
    limited = {limit.name for limit in problem.limits if limit.source == "requirement"}
    if not {problem.goal, *limited}.isdisjoint(PRICING_PUMPING):
        return
    by_rule = {limit.name: limit.bound for limit in problem.limits if limit.rule == "pressure_drop"}
    for side in SIDES:
        stream, name = getattr(final.results[0], side), f"{side}.pressure_drop"
        opening = f"No {side}.allowed_pressure_drop is given, so "
        if name in by_rule:
            allowed = Amount(by_rule[name], "pressure_drop")
            yield Notice.of("no_pressure_limit", opening, allowed, " was allowed. Give your own.")
        elif stream.pressure_drop is not None and limited.isdisjoint((name, f"shells.{name}")):
            yield Notice.of(
                "no_pressure_limit",
                f"{opening}the search was free to spend ",
                *(Amount(stream.pressure_drop, "pressure_drop"), " on that side, at "),
                *(Amount(stream.velocity, "velocity"), ". Give one."),
            )


def _short_ends(final: FinalRating) -> Iterator[Notice]:
    """An end spacing that was left out may shrink to make room for one more baffle."""
    space, sizes = final.problem.space, final.results[0].exchanger
    if space.kind != "baffled" or has_nozzles(final.cases[0], "shell_side"):
        return
    ends = [sizes[end] for end in ENDS if end not in space.base and not space.varies(end)]
    if ends and min(ends) < _SHORT_END * sizes["baffle_spacing"]:
        yield Notice.of(
            "short_end_spacing",
            *("An end spacing was left out, and has shrunk to ", Amount(min(ends), "small_length")),
            ". If a nozzle needs more room, give inlet_baffle_spacing and outlet_baffle_spacing.",
        )


def _prices(request: Request) -> Iterator[Notice]:
    cost, goal = request.cost, request.optimize.goal
    if cost.method == "seider" and request.priced:
        year = " (2013)" if cost.cost_index == BASE_INDEX else ""
        yield Notice.of(
            "cost_source",
            f"The capital cost is a purchase price in US$ at a plant cost index of "
            f"{cost.cost_index:g}{year}, after Seider, Seader, Lewin and Widagdo, with a shell of "
            "carbon steel. It ranks designs and is no quotation; it is the same for every kind of "
            "shell, baffle and tube surface.",
        )
    of_others = {key for name, keys in PRICES_OF.items() if name != cost.method for key in keys}
    used = [key for key, x in Cost() if x and key not in {*of_others, "cost_index"}]
    if goal == "capital_cost":
        used = [key for key in used if key in PRICES_OF["area"]]
    if request.asks_about_cost and (unpriced := [k for k in used if k not in cost.written()]):
        prices = ", ".join(f"{key} = {getattr(cost, key):g}" for key in unpriced)
        text = f"Left out of [optimize.cost], and assumed: {prices}. Give your own prices."
        yield Notice.of("prices_assumed", text)


def _stated_grid(final: FinalRating) -> Iterator[Notice]:
    """The search confirms a design on a finer grid only if the case leaves the grid open."""
    problem, case = final.problem, final.cases[0]
    rated = problem.rate(final.design.values) if case.method.parts else None
    if rated and (broken := problem.on_finer_grid(rated).broken(beyond=1e-3)):
        yield Notice.of(
            "grid_stated",
            f"The design is fitted to method.parts = {case.method.parts}, and with more parts it "
            f"breaks {broken[0].words()}. Remove method.parts for one that holds on any grid.",
        )
