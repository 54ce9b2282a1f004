"""`otsu score`."""

import os

import click

from otsu_cli.cli import options
from otsu_cli.cli.help import command
from otsu_cli.core.errors import GATE_NOT_MET
from otsu_cli.core.options import number
from otsu_cli.display.text import print_json, say

EXAMPLES = {
    "otsu score scan.bw.png truth.png": "one pair",
    "otsu score out/ truth/ --min-f 85": "a folder, as a gate for CI",
}
MIN_F = options.checked(
    "--min-f", kind=number(0, 100), help="Exit 3 when the mean F-measure is lower."
)


@command(EXAMPLES, {"Options": [MIN_F, options.JSON, *options.TALKING]})
@click.argument("result", type=options.PATH)
@click.argument("truth", type=options.PATH)
def score(
    result: str, truth: str, min_f: float | None, json: bool, quiet: bool, verbose: bool
) -> int:
    """Score results against their truths.

    Give two files, or two folders, whose files are paired by stem (less any .bw).
    """
    from otsu_cli.evaluation.pairs import Pair, score_pairs
    from otsu_cli.evaluation.scores import mean_of

    pairs = []
    for pair in score_pairs(result, truth):
        pairs.append(pair)
        if pair.error:
            say(f"otsu: error: {pair.result or pair.truth}: {pair.error}")
        elif json:
            print_json(pair.as_json())
    scored = [pair for pair in pairs if pair.scores]
    if not scored:
        return 1
    mean = mean_of([pair.scores for pair in scored if pair.scores])
    last = [Pair(None, None, mean)] * (len(scored) > 1 or os.path.isdir(result))
    if json:
        for pair in last:
            print_json(pair.as_json())
    else:
        from otsu_cli.display.console import show
        from otsu_cli.display.tables import scores_table

        show(scores_table(scored + last))
    if too_low := min_f is not None and mean.f_measure < min_f:
        say(f"otsu: the mean F-measure, {mean.f_measure:.2f}, is below --min-f {min_f:g}")
    return 1 if len(scored) < len(pairs) else GATE_NOT_MET if too_low else 0
