"""The same tasks on a Dask cluster, whose workers see the same paths as we do."""

import logging
import os
import socket
import warnings
from concurrent.futures import CancelledError
from contextlib import suppress

from otsu_cli import __version__
from otsu_cli.batch.pool import AHEAD, Pending, Pool
from otsu_cli.batch.tasks import Failure, Results, Task, failed, run_task
from otsu_cli.core.errors import OtsuError, UsageError
from otsu_cli.methods.base import Method

CONNECT_SECONDS = 10
WORKER_SECONDS = 30


class Cluster(Pool):
    """Dask's scheduler runs the tasks of a worker that dies again on another."""

    def __init__(self, address: str, method: Method) -> None:
        try:
            import distributed
        except ImportError as error:
            hint = "pip install distributed"
            raise UsageError(f"--scheduler needs the extra otsu-cli[dask]: {hint}") from error
        # Dask logs pages of text for errors that we report in one line.
        logging.disable()
        warnings.filterwarnings("ignore", module="distributed")
        self._address, self._method = address, method
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, name="otsu")
        except ValueError as error:
            raise UsageError(f"--scheduler {address} is not like tcp://HOST:8786") from error
        except (OSError, RuntimeError, TypeError) as error:
            raise OtsuError(f"the Dask scheduler at {address} does not answer") from error
        try:
            super().__init__(self._ready_workers())
        except BaseException:
            self.close()
            raise

    @property
    def most_in_flight(self) -> int:
        return AHEAD * self.workers

    def start(self, task: Task) -> Pending:
        from distributed import KilledWorker

        try:
            edition = _edition(task.settings.method)
            future = self._client.submit(_run_on_worker, task, edition, pure=False)
        except Exception as error:
            raise self._lost() from error

        def wait() -> Results:
            try:
                results: Results = future.result()
            except KilledWorker:
                return failed(task, Failure("every worker that tried it died"))
            except (CancelledError, OSError) as error:
                raise self._lost() from error
            except Exception as error:
                return failed(task, Failure.of(error, "on the cluster: "))
            return results

        return wait

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=2)

    def _lost(self) -> OtsuError:
        return OtsuError(f"lost the Dask scheduler at {self._address}; --resume goes on from here")

    def _ready_workers(self) -> int:
        """The number of tasks that the cluster runs at once, if it can run ours."""
        try:
            self._client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError as error:
            raise OtsuError(f"the Dask scheduler at {self._address} has no workers") from error
        ours = _edition(self._method)
        for worker, theirs in self._client.run(_edition, self._method, on_error="return").items():
            if theirs != ours and not isinstance(theirs, OSError):  # That one has died.
                raise OtsuError(f"the Dask worker at {worker} needs {ours}")
        return max(1, sum(self._client.nthreads().values()))


def _edition(method: Method) -> str:
    """Names the code that this machine would run. A pickled method does not carry that."""
    return f"otsu-cli {__version__} installed, with revision {method.revision} of {method.name}"


def _run_on_worker(task: Task, edition: str) -> Results:
    if _edition(task.settings.method) != edition:  # It joined after the check.
        return failed(task, Failure(f"the worker on {socket.gethostname()} needs {edition}"))
    if task.source.path and not os.access(task.source.path, os.R_OK):
        cause = f"the worker on {socket.gethostname()} cannot see {task.source.path}"
        return failed(task, Failure(f"{cause}; workers need the same paths as this machine"))
    return run_task(task)
