"""The explorer's table of numbers, and the sentences that read it."""

from serialss.methods.assembly import lower_bound, why_no_bound
from serialss.model import Line
from serialss.model.tables import figure, literal
from serialss.planning import Plan
from serialss.planning.explorer.record import Record
from serialss.planning.explorer.scene import Scene, price
from serialss.planning.outputs.sentences import against, basis, calendar
from serialss.planning.reading.messages import listing
from serialss.presentation import style


def numbers(scene: Scene) -> str:
    """Each policy's multipliers, cost and service, as an HTML table."""
    best, exact, rows = scene.rows["optimum"].cost, scene.error is None, []
    for name, (policy, _, cost, fill_rate) in scene.rows.items():
        ks = ", ".join(f"{k:z.2f}" for k in policy.multipliers).replace("inf", "∞")
        cells = [
            f'<span title="{ks}">{ks}</span>',
            f"{cost:,.2f}" if exact or best < 20 else f"{cost:,.1f}",
            f"{cost / best - 1:+z.1%}" if best else "–",
            f"{fill_rate:.2%}" if exact or fill_rate > 0.995 else f"{fill_rate:.1%}",
        ]
        key = f'<span style="color: {style.POLICY[name]}">■</span>&nbsp;{name}'
        rows.append(f"<tr><th>{key}</th>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>")
    first = "policy" if exact else "policy (<b>simulated</b>)"
    head = "".join(f"<th>{h}</th>" for h in (first, "multipliers", "cost", "excess", "fill rate"))
    return f'<table class="serialss-policies"><tr>{head}</tr>{"".join(rows)}</table>'


def findings(scene: Scene) -> list[str]:
    """What the table alone does not say, with the most useful first."""
    product, best, line = scene.product, scene.rows["optimum"], scene.product.line
    found = against(scene.plan, "yours")
    if (naive := scene.rows.get("ignoring the options")) and best.cost:
        share = naive.cost / best.cost - 1
        much = f"{share:.1%} more" if share < 1 else f"{1 + share:,.1f} times as much"
        found.append(
            f"Ignoring the options costs {much}, and fills {naive.fill_rate:.1%} of demand, not "
            f"{best.fill_rate:.1%}."
            if share > 4 * (scene.error or 0) + 0.0005  # Two standard errors of each cost.
            else "Ignoring the options costs nothing that can be measured here."
        )
    if scene.error and isinstance(line, Line) and not why_no_bound(line):
        gap = max(best.cost / product.steps / lower_bound(line) - 1, 0)
        found.append(f"The optimum found is at most {gap:.1%} above any policy.")
    if price(product):
        found.append(f"Costs price a shortage at {figure(price(product))}, as the target implies.")
    elif product.target_fill_rate:
        found.append("Costs leave shortages out at this target.")
    if unexposed := [i for i, n in enumerate(line.exposures, 1) if not n]:
        found.append(f"With no exposure, stage {listing(unexposed)} gets no stock from a slider.")
    if product.steps > 1:
        found.append(f"A time is not whole, so the model takes steps of 1/{product.steps} period.")
    if scene.error is not None:
        found.append(f"Figures are simulated: a cost's standard error is about {scene.error:.1%}.")
    return found


def notes(record: Record, plan: Plan | None) -> str:
    """What was read, and what the planner made of it, as an HTML list."""
    said = record.notes if record.files.given else []
    if plan and (record.files.given or record.changes):
        (product,) = plan
        runs = calendar(plan)[0].replace(f"{product.product} / ", "")
        said += [*basis(product, plan.period), *product.notes, runs]
    items = "".join(f"<li>{literal(note)}</li>" for note in dict.fromkeys(said))
    return items and f"<b>What was read and assumed</b><ul>{items}</ul>"
