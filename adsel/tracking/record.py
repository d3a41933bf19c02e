"""One sweep's experiment: writing runs to it, and reading them back."""

import json
import os
import time
import zlib
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import yaml
from mlflow.entities import Metric, Param, RunInfo

from adsel import __version__
from adsel.basics.errors import InputError
from adsel.basics.text import counted
from adsel.sweep.runs import Failed, Finished, Outcome, Sweep
from adsel.sweep.spec.model import Spec
from adsel.tracking import formats
from adsel.tracking.artifacts import LocalArtifacts, RemoteArtifacts, artifacts_at
from adsel.tracking.faults import RefusedError, cause
from adsel.tracking.location import VIEW
from adsel.tracking.store import FORMAT, FORMAT_TAG, STARTED_TAG, Store

KEY_TAG = "adsel.key"
SUMMARY_TAG = "adsel.summary"
_VIEW_TAG = f"mlflow.sharedViewState.{VIEW}"
SERVER_THREADS = 8
"""The threads that call a server at once. A database gets one, since it costs the driver's CPU."""
_LOST = f"{formats.OUTCOME} is missing or damaged"
_MOST_CACHED = 50_000_000  # bytes of compressed outcomes


class Record:
    """The MLflow experiment of one sweep.

    A run counts once it is FINISHED, which is the last thing written.
    """

    def __init__(self, store: Store, experiment_id: str) -> None:
        self.store, self.experiment_id = store, experiment_id
        self._client, self._retried = store.client, store.with_retries
        self._summary: RunInfo | None = None
        self.finished: dict[str, RunInfo] = {}
        """The finished run of each key, as of the last `scan`."""
        self._cached: dict[str, bytes] = {}
        """Outcomes by run id, so that the report need not fetch what has passed through here."""
        self._cached_bytes = 0

    def scan(self, tidy: bool = False) -> None:
        """Find the finished runs. `tidy` deletes the half-written ones and any second copies."""
        self.finished, self._summary = {}, None
        debris = []
        oldest_first = ["attributes.start_time ASC"]  # so that every process keeps the same copy
        search = partial(self._client.search_runs, [self.experiment_id], order_by=oldest_first)
        for run in self.store.paged(search):
            key, status = run.data.tags.get(KEY_TAG), run.info.status
            if SUMMARY_TAG in run.data.tags:
                self._summary = self._summary or run.info
            elif key and status == "FINISHED" and key not in self.finished:
                self.finished[key] = run.info
            elif key and status != "FAILED":
                debris.append(run.info.run_id)
        with suppress(RefusedError):  # a server may let us write but not delete
            for run_id in debris if tidy else []:
                self._retried(partial(self._client.delete_run, run_id))

    def begin(self, spec: Spec, sweep: Sweep) -> None:
        """Say in the summary run what this sweep is, so that older runs stay out of its report.

        Its runs that have lost their outcome stop counting as finished.
        """
        self._check_in_reach()
        if lost := self._drop_lost(sweep):
            self.store.say(f"Running {counted(len(lost), 'run')} again: {_LOST}.")
        for run in lost:
            self._retried(partial(self._client.set_terminated, run.run_id, "KILLED"))
        tags = {FORMAT_TAG: FORMAT, STARTED_TAG: time.time_ns(), _VIEW_TAG: formats.view(sweep)}
        for tag in tags.items():
            self._retried(partial(self._client.set_experiment_tag, self.experiment_id, *tag))
        self._summary = self._summary or self._create("spec and report", {SUMMARY_TAG: "true"})
        text = yaml.safe_dump(spec.model_dump(exclude_none=True), sort_keys=False)
        self._files(self._summary).write({"spec.yaml": text.encode(), **formats.sweep_files(sweep)})
        self._retried(partial(self._client.set_terminated, self._summary.run_id))

    def write(self, ended: Finished | Failed, seeds: list[int]) -> None:
        """Record a finished or failed run, with its parameters, metrics and artifacts."""
        run, status = ended.run, "FINISHED" if isinstance(ended, Finished) else "FAILED"
        if isinstance(ended, Finished):
            values, files = formats.run_metrics(run, ended.outcome), formats.run_files(ended, seeds)
            tags = {KEY_TAG: run.key}
        else:
            values, files = [], {"traceback.txt": ended.traceback.encode(errors="replace")}
            tags = {KEY_TAG: run.key, "adsel.error": ended.traceback[-4000:]}
        now = int(time.time() * 1000)
        metrics = [Metric(name, value, now, step) for name, value, step in values]
        params = [Param(name, value) for name, value in formats.run_params(run).items()]
        while True:
            info = self._create(f"{run.setting.label[:150]} · {run.dataset.name[:90]}", tags)
            try:
                self._retried(
                    partial(self._client.log_batch, info.run_id, metrics, params, synchronous=True)
                )
                self._files(info).write(files)
                self._retried(partial(self._client.set_terminated, info.run_id, status))
                break
            except InputError as error:
                # The same sweep on another machine may have taken this run for debris.
                if isinstance(error, RefusedError) or not self._is_deleted(info):
                    raise
        if formats.OUTCOME in files:
            self._cache(info, files[formats.OUTCOME])

    def attach(self, files: Mapping[str, bytes], stale: Collection[str]) -> None:
        """Add files to the summary run, and remove those of an earlier report."""
        artifacts = self._files(self._summary_run())
        try:
            artifacts.write(files)
            artifacts.remove(stale)
        except RefusedError:
            self.store.say(f"The report is not copied to {self.store.location}: it refuses access.")
        except InputError as error:  # such as a proxy's limit on the size of an upload
            self.store.say(f"The report is not copied: {error}")

    def sweep(self) -> Sweep:
        """Return the sweep that was last begun here, and drop runs that have lost their outcome."""
        artifacts = self._files(self._summary_run())

        def read(name: str) -> bytes:
            if not (content := artifacts.read(name)):
                raise InputError(
                    f"the sweep's {name} is not in {self._summary_run().artifact_uri}. Put the "
                    "artifacts back there, or run the sweep again."
                )
            return content

        try:
            sweep = formats.sweep_from(read)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(
                f"a file of the sweep in {self._summary_run().artifact_uri} is damaged: "
                f"{cause(error)} Run the sweep again to restore it."
            ) from None
        if lost := self._drop_lost(sweep):
            self.store.say(
                f"Leaving out {counted(len(lost), 'run')}: {_LOST}. The same sweep restores that."
            )
        return sweep

    def outcome(self, key: str) -> Outcome:
        """Return the outcome of the finished run with that key."""
        run = self.finished[key]
        if run.run_id in self._cached:
            return formats.outcome_from(zlib.decompress(self._cached[run.run_id]))
        if (content := self._json(run, formats.OUTCOME)) is None:
            raise InputError(f"{run.run_name}: {_LOST}. Run the sweep again to restore it.")
        return formats.outcome_from(content)

    def belief(self, key: str) -> dict[str, Any]:
        """Return a run's stored belief, or {} if it is lost, which costs only a figure."""
        return dict(json.loads(self._json(self.finished[key], formats.BELIEF) or b"{}"))

    def _drop_lost(self, sweep: Sweep) -> list[RunInfo]:
        """Stop counting as finished the runs whose outcome cannot be read, and return them."""

        def is_lost(key: str) -> bool:
            run = self.finished[key]
            if content := self._json(run, formats.OUTCOME):
                self._cache(run, content)
            return content is None

        keys = [run.key for run in sweep.runs if run.key in self.finished]
        with ThreadPoolExecutor(SERVER_THREADS) as threads:
            each = threads.map if self.store.location.is_server else map
            try:
                lost = [key for key, gone in zip(keys, each(is_lost, keys), strict=True) if gone]
            except BaseException:
                self.store.giving_up.set()  # or the threads would wait out an outage
                raise
        return [self.finished.pop(key) for key in lost]

    def _check_in_reach(self) -> None:
        """Refuse a sweep whose artifacts are on another machine's disk: they are not lost."""
        if not (self._summary and self.finished) or self.store.location.database:
            return
        artifacts = self._files(self._summary)
        every = map(self._files, [self._summary, *self.finished.values()])
        if isinstance(artifacts, LocalArtifacts) and not any(
            isinstance(files, RemoteArtifacts) or files.folder.exists() for files in every
        ):
            raise InputError(
                f"this sweep keeps its artifacts in {artifacts.folder.parents[1]}, which this "
                "machine does not have. Mount that folder, or give the sweep another name."
            )

    def _json(self, run: RunInfo, name: str) -> bytes | None:
        """Return a JSON artifact, or None if it is gone or was cut short, as by a power cut."""
        content = self._files(run).read(name)
        try:
            json.loads(content or b"")
        except ValueError:
            return None
        return content

    def _cache(self, run: RunInfo, outcome: bytes) -> None:
        if self._cached_bytes < _MOST_CACHED:
            self._cached[run.run_id] = packed = zlib.compress(outcome, 1)
            self._cached_bytes += len(packed)

    def _summary_run(self) -> RunInfo:
        if self._summary is None:
            raise InputError(
                "the run 'spec and report' is gone. Run the sweep again to restore it."
            )
        return self._summary

    def _create(self, name: str, tags: dict[str, str]) -> RunInfo:
        tags = {**tags, "adsel.version": __version__, "mlflow.source.name": "adsel"}
        tags["mlflow.user"] = os.environ.get("USER", "adsel")
        create = partial(self._client.create_run, self.experiment_id, tags=tags, run_name=name)
        return self._retried(create).info

    def _is_deleted(self, run: RunInfo) -> bool:
        found = self._retried(partial(self._client.get_run, run.run_id))
        return bool(found.info.lifecycle_stage != "active")

    def _files(self, run: RunInfo) -> LocalArtifacts | RemoteArtifacts:
        return artifacts_at(self.store, run.artifact_uri)
