"""Run calls on local cores or a Dask cluster, reusing any that have been run before."""

import os
import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from functools import partial
from itertools import chain
from typing import Any, TypeVar

from hcrkit.compute import pool, progress, task
from hcrkit.compute.cache import Cache
from hcrkit.compute.fingerprint import LIBRARY, Fingerprint
from hcrkit.errors import InputError

Result = TypeVar("Result")
Work = Mapping[int, tuple[Callable[[], Any], Fingerprint]]
Finished = Iterator[tuple[int, task.Outcome]]

CONNECT_SECONDS = 10
WORKER_WAIT_SECONDS = 600  # a batch queue can be slow to start the first worker
_ahead: dict[str | None, Future | None] = {}  # calls offered before they are needed, by key


def cached(function: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Result:
    """Call a pure function, unless the same code has already been run on the same inputs.

    Parameters
    ----------
    function : function
        Its result must depend only on its arguments and its code, and must pickle.
    *args, **kwargs
        Passed to it.

    Returns
    -------
    object
        The function's result, from the cache on disk if it is there.

    Examples
    --------
    >>> from hcrkit.mse import cached
    >>> cached(sum, [120, 80])
    200
    """
    name = getattr(function, "__name__", "computing").strip("_").replace("_", " ")
    return run_all([partial(function, *args, **kwargs)], name)[0]


def run_all(calls: Sequence[Callable[[], Result]], label: str = "computing") -> list[Result]:
    """Run pure calls on the workers. Each is cached as soon as it is done.

    Parameters
    ----------
    calls : sequence of function
        Each takes no argument, such as a `functools.partial`.
    label : str, default "computing"
        Shown with the progress.

    Returns
    -------
    list
        The result of each call, in order.

    Examples
    --------
    >>> from functools import partial
    >>> from hcrkit.mse import run_all
    >>> run_all([partial(pow, 2, 3), partial(pow, 3, 2)])
    [8, 9]
    """
    if task.running():
        return [call() for call in calls]
    cache, results, work = Cache(), {}, {}
    for place, call in enumerate(calls):
        fingerprint = Fingerprint(call)
        if (stored := cache.load(_key(fingerprint))) is not None:
            results[place] = pickle.loads(stored)
        else:
            work[place] = call, fingerprint
    if work:
        scheduler = os.environ.get("HCRKIT_SCHEDULER")
        with progress.shown(label, len(calls)) as count:
            if results:
                count(len(results))
            for place, outcome in _on_cluster(work, scheduler) if scheduler else _on_cores(work):
                if outcome.self_contained:
                    cache.save(_key(work[place][1]), outcome.result)
                results[place] = pickle.loads(outcome.result)
                count(len(results))
        cache.prune()
    return [results[place] for place in range(len(calls))]


def run_ahead(call: Callable[[], Any]) -> None:
    """Let an idle worker begin a call that `cached` or `run_all` will be asked for later."""
    if task.running() or os.environ.get("HCRKIT_SCHEDULER") or not pool.helpers():
        return
    fingerprint = Fingerprint(call)
    key = _key(fingerprint)
    if key and key not in _ahead and Cache().load(key) is None:
        packed = _packed(call, fingerprint)  # now, as the caller may go on to change its data
        _ahead[key] = pool.offer(lambda: packed)


def _key(fingerprint: Fingerprint) -> str | None:
    """Ask again before saving: an earlier call may have read the file that this one remembers."""
    return None if task.has_read_a_file(fingerprint) else fingerprint.key


def _on_cores(work: Work) -> Finished:
    offers = {place: _ahead.pop(work[place][1].key, None) for place in work}
    try:
        pool.start(len(work) - 1, "hcrkit.compute.task")
        # Neighbouring calls share draws, so this process and the workers start at opposite ends.
        for place in reversed(list(work)[1:]):
            offers[place] = offers[place] or pool.offer(partial(_packed, *work[place]))
        while offers:
            place = _next(offers)
            call, fingerprint = work[place]
            yield place, pool.collect(offers.pop(place)) or task.execute(call, fingerprint.memos)
    finally:
        for offered in filter(None, offers.values()):
            offered.cancel()


def _next(offers: Mapping[int, Future | None]) -> int:
    """A finished call, so that it is cached at once; or else the first that no worker has begun."""
    finished = (place for place, offer in offers.items() if offer and offer.done())
    waiting = (place for place, offer in offers.items() if not (offer and offer.running()))
    return next(chain(finished, waiting, offers))


def _packed(call: Callable[[], Any], fingerprint: Fingerprint) -> Callable[[], task.Outcome]:
    return partial(task.execute_packed, task.pack(call, fingerprint), LIBRARY)


def _on_cluster(work: Work, scheduler: str) -> Finished:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("a scheduler needs Dask: install hcrkit's `cluster` extra") from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {scheduler} has no workers") from None
        places = {
            client.submit(task.execute_packed, task.pack(*item), LIBRARY, pure=False): place
            for place, item in work.items()
        }
        for future in as_completed(places, loop=client.loop):
            yield places.pop(future), future.result()
            future.release()
