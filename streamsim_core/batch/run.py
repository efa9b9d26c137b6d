"""A run of a batch: keep what is done already, send out the rest, and write the table."""

from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec

from streamsim_core.batch.entries import Entry
from streamsim_core.batch.job import Failure, Job, ScoreRows
from streamsim_core.batch.store import Store
from streamsim_core.batch.table import write_table
from streamsim_core.errors import StreamSimError
from streamsim_core.progress import Progress


def require_dask() -> None:
    if find_spec("distributed") is None:
        raise StreamSimError(
            'A batch needs Dask, which is StreamSim\'s optional extra "batch". '
            "Install it with: pip install distributed"
        )


class Batch:
    """The entries of a batch, of which `left` have no intact result in the store yet."""

    def __init__(self, entries: Sequence[Entry], store: Store) -> None:
        self._entries, self._store = entries, store
        self._outcomes: dict[Entry, ScoreRows | Failure] = {
            entry: card for entry in entries if (card := store.earlier(entry))
        }
        self.reused = len(self._outcomes)
        self.left = [entry for entry in entries if entry not in self._outcomes]

    @property
    def failures(self) -> dict[Entry, Failure]:
        outcomes = ((entry, self._outcomes.get(entry)) for entry in self._entries)
        return {entry: outcome for entry, outcome in outcomes if isinstance(outcome, Failure)}

    def run(
        self,
        scheduler: str | None,
        workers: int | None,
        progress: Progress,
        say: Callable[[str], None],
    ) -> None:
        """On that scheduler, or else on `workers` local processes. `say` takes notes."""
        from streamsim_core.batch.cluster import completed, connected, threads_of

        if self.left:
            with connected(scheduler, workers, len(self.left)) as client:
                if not threads_of(client):
                    say("The scheduler has no workers yet. Waiting for one.")
                for (entry, key), result in completed(client, self._jobs()):
                    if isinstance(result, Failure):
                        self._outcomes[entry] = result
                    else:
                        self._store.keep(entry, key, result)
                        self._outcomes[entry] = result.card
                    progress((len(self._outcomes) - self.reused) / len(self.left))
        write_table({entry: self._outcomes[entry] for entry in self._entries}, self._store.table)

    def _jobs(self) -> Iterator[tuple[tuple[Entry, str], Job]]:
        """The key is that of the content sent, even if the file changes while its job runs."""
        for entry in self.left:
            try:
                job = entry.job()
            except StreamSimError as error:
                self._outcomes[entry] = Failure(str(error))
            else:
                yield (entry, job.key), job
