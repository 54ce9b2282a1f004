"""A batch within the test's own process."""

from otsu_cli.batch.inputs import find_inputs
from otsu_cli.batch.plan import plan
from otsu_cli.batch.run import Batch
from otsu_cli.stages.settings import Settings


class Heard(list):
    record = list.append

    notices = ()

    def notice(self, text):
        self.notices = (*self.notices, text)

    def expect(self, progress):
        self.progress = progress

    @property
    def statuses(self):
        return [record.status for record in self]


def run(*names, output="out", format=None, settings=None, heard=None, **modes):
    heard = Heard() if heard is None else heard
    jobs = plan(
        find_inputs(names, recursive=True, output=output).inputs, output, format, heard.notice
    )
    Batch(settings or Settings(), jobs=1, **modes).run(jobs, heard)
    return heard
