"""Tasks on this machine's threads, or on a Dask cluster. Outcomes come back in the tasks' order."""

import hashlib
import pickle
import re
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from xlcds.errors import InputError
from xlcds.numerics import thread_count
from xlcds.tables.cells import show
from xlcds.version import __version__

Outcome = TypeVar("Outcome")

CONNECT_SECONDS = 5.0
NO_WORKER_SECONDS = 30.0  # long enough for a nanny to start its worker again
_POLL_SECONDS = 1.0
_ADDRESS = re.compile(r"((tcp|tls|wss?)://)?([\w.-]+|\[[\da-fA-F:]+\]):\d{1,5}")
_AHEAD = 3  # tasks in hand for each thread: none waits, and memory does not grow with their number


@dataclass(frozen=True)
class Workers:
    """`start` hands over a task, and returns the call that waits for its outcome."""

    start: Callable[[Callable[[], Any]], Callable[[], Any]]
    threads: int
    are_processes: bool = False

    def in_order(self, tasks: Iterable[Callable[[], Outcome]]) -> Iterator[Outcome]:
        waiting: deque[Callable[[], Outcome]] = deque()
        for task in tasks:
            waiting.append(self.start(task))
            if len(waiting) >= _AHEAD * self.threads:
                yield waiting.popleft()()
        while waiting:
            yield waiting.popleft()()


@contextmanager
def own_threads() -> Iterator[Workers]:
    pool = ThreadPoolExecutor(thread_count())
    try:
        yield Workers(lambda task: pool.submit(task).result, thread_count())
    finally:
        pool.shutdown(cancel_futures=True)


@cache
def build() -> str:
    """The version, and a hash of the source: any other code could give other figures."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update((package / name).read_bytes().replace(b"\r\n", b"\n"))
    return f"xlcds {__version__} ({digest.hexdigest()[:8]})"


@contextmanager
def cluster(address: str, argument: str) -> Iterator[Workers]:
    """Dask itself runs a lost worker's tasks again."""
    if not _ADDRESS.fullmatch(address):  # Dask would hang on some of these
        raise InputError(argument, f"{show(address)} is no address; give one as tcp://HOST:PORT")
    try:
        from distributed import Client, Security
    except ImportError:
        raise InputError(argument, 'needs Dask; run pip install "xlcds[dask]"') from None
    if address.startswith(("tls", "wss")) and not Security().tls_ca_file:
        raise InputError(argument, f"{address} needs TLS; set distributed.comm.tls for Dask")
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        problem = f"no Dask scheduler answers at {address}; start one, or check the address"
        raise InputError(argument, problem) from None
    except (ValueError, RuntimeError) as error:
        raise InputError(argument, f"Dask cannot use {address}: {error}") from None
    with client:
        yield _Cluster(client, argument).workers()


class _Cluster:
    def __init__(self, client: Any, argument: str) -> None:
        self.client, self.argument = client, argument
        self.their_build, self.run = _sent_by_value(build())

    def workers(self) -> Workers:
        with self._explained():
            self._await_a_worker(CONNECT_SECONDS)
            for worker, theirs in sorted(self.client.run(self.their_build).items()):
                if theirs != build():
                    raise self._other_build(f"worker {worker}", theirs)
            threads = sum(self.client.nthreads().values())
        return Workers(self._start, max(threads, 1), are_processes=True)

    def _start(self, task: Callable[[], Outcome]) -> Callable[[], Outcome]:
        with self._explained():  # as bytes, so that the scheduler needs no xlcds
            future = self.client.submit(self.run, pickle.dumps(task, protocol=5), pure=False)
        return lambda: self._outcome(future)

    def _outcome(self, future: Any) -> Any:
        with self._explained():
            while True:
                try:
                    theirs, outcome = future.result(timeout=_POLL_SECONDS)
                except TimeoutError:
                    self._await_a_worker(NO_WORKER_SECONDS)
                    continue
                if theirs != build():
                    raise self._other_build("a worker that joined later", theirs)
                return pickle.loads(outcome)

    def _await_a_worker(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not self.client.nthreads():
            if time.monotonic() > deadline:
                raise InputError(
                    self.argument, f"has had no worker for {seconds:g} s; start one, and run again"
                )
            time.sleep(_POLL_SECONDS / 10)

    def _other_build(self, worker: str, theirs: str) -> InputError:
        return InputError(self.argument, f"{worker} has {theirs}; install {build()} on each")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker:
            raise InputError(
                self.argument, "worker after worker died on one task; check their logs and memory"
            ) from None
        except Exception as error:
            is_lost = isinstance(error, OSError | CancelledError) or self.client.status != "running"
            if not is_lost:
                raise
            raise InputError(
                self.argument, "the connection was lost; check the cluster, and run again"
            ) from None


def _sent_by_value(ours: str) -> tuple[Callable[[], str], Callable[[bytes], tuple[str, bytes]]]:
    """Inner functions are sent whole, so these run even where there is no xlcds."""

    def their_build() -> str:
        try:
            from xlcds.desk.scenarios.workers import build
        except ImportError as error:
            return f"no xlcds that runs scenarios ({error})"
        return build()

    def scenarios(task: bytes) -> tuple[str, bytes]:
        theirs = their_build()
        return theirs, pickle.dumps(pickle.loads(task)()) if theirs == ours else b""

    return their_build, scenarios
