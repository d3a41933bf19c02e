"""One sweep's experiment: writing runs to it, and reading them back."""

import json
import os
import tempfile
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

import yaml
from mlflow.entities import Metric, Param, RunInfo
from mlflow.entities import Run as MlflowRun
from mlflow.exceptions import MlflowException
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository
from mlflow.store.artifact.local_artifact_repo import LocalArtifactRepository

from adsel import __version__
from adsel.basics.errors import InputError
from adsel.sweep.runs import Failed, Finished, Outcome, Sweep
from adsel.sweep.spec.model import Spec
from adsel.tracking import formats
from adsel.tracking.location import VIEW
from adsel.tracking.store import STARTED_TAG, Store

KEY_TAG = "adsel.key"
SUMMARY_TAG = "adsel.summary"
_VIEW_TAG = f"mlflow.sharedViewState.{VIEW}"
PAGE = 500


class Record:
    """A run counts once it is FINISHED, which is the last thing written."""

    def __init__(self, store: Store, experiment_id: str) -> None:
        self.store, self.experiment_id = store, experiment_id
        self._client = store.client
        self._summary: RunInfo | None = None
        self.finished: dict[str, str] = {}
        """The artifact URI of each finished run's key, as of the last `scan`."""

    def scan(self, tidy: bool = False) -> None:
        """Find the finished runs. `tidy` deletes the half-written ones and any second copies."""
        self.finished, self._summary = {}, None
        debris = []
        for run in self._runs():
            key, status = run.data.tags.get(KEY_TAG), run.info.status
            if SUMMARY_TAG in run.data.tags:
                self._summary = self._summary or run.info
            elif key and status == "FINISHED" and key not in self.finished:
                self.finished[key] = run.info.artifact_uri
            elif key and status != "FAILED":
                debris.append(run.info.run_id)
        for run_id in debris if tidy else []:
            self.store.with_retries(lambda: self._client.delete_run(run_id))  # noqa: B023

    def begin(self, spec: Spec, sweep: Sweep) -> None:
        """Say in the summary run what this sweep is, so that older runs stay out of its report."""
        text = yaml.safe_dump(spec.model_dump(exclude_none=True), sort_keys=False)
        files = {"spec.yaml": text.encode(), **formats.sweep_files(sweep)}

        def write() -> None:
            self._client.set_experiment_tag(self.experiment_id, STARTED_TAG, time.time_ns())
            self._client.set_experiment_tag(self.experiment_id, _VIEW_TAG, formats.view(sweep))
            self._summary = self._summary or self._create("spec and report", {SUMMARY_TAG: "true"})
            self._upload(self._summary, files)
            self._client.set_terminated(self._summary.run_id)

        self.store.with_retries(write)

    def write(self, ended: Finished | Failed, seeds: list[int]) -> None:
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

        def write() -> None:
            info = self._create(f"{run.setting.label[:150]} · {run.dataset.name[:90]}", tags)
            self._client.log_batch(info.run_id, metrics, params, synchronous=True)
            self._upload(info, files)
            self._client.set_terminated(info.run_id, status)

        self.store.with_retries(write)

    def attach(self, files: Mapping[str, bytes], stale: Collection[str]) -> None:
        """Add files to the summary run, and remove those of an earlier report."""
        summary = self._begun()
        repository = get_artifact_repository(summary.artifact_uri, self.store.location.uri)

        def write() -> None:
            self._upload(summary, files)
            for found in repository.list_artifacts():
                if found.path in stale:
                    with suppress(MlflowException):  # a server may let us write but not delete
                        repository.delete_artifacts(found.path)

        self.store.with_retries(write)

    def sweep(self) -> Sweep:
        """The sweep that was last begun here."""
        return formats.sweep_from(lambda name: self._read(self._begun().artifact_uri, name))

    def outcome(self, key: str) -> Outcome:
        return formats.outcome_from(self._read(self.finished[key], formats.OUTCOME))

    def belief(self, key: str) -> dict[str, Any]:
        return dict(json.loads(self._read(self.finished[key], formats.BELIEF)))

    def _begun(self) -> RunInfo:
        if self._summary is None:
            raise InputError(
                "the run 'spec and report' is gone. Run the sweep again to restore it."
            )
        return self._summary

    def _runs(self) -> Iterator[MlflowRun]:
        """Oldest first, so that every process keeps the same one of two copies."""
        token = None
        while True:
            page = self.store.with_retries(
                lambda: self._client.search_runs(
                    [self.experiment_id],
                    max_results=PAGE,
                    order_by=["attributes.start_time ASC"],
                    page_token=token,
                )
            )
            yield from page
            if not (token := page.token):
                return

    def _create(self, name: str, tags: dict[str, str]) -> RunInfo:
        tags = {**tags, "adsel.version": __version__, "mlflow.source.name": "adsel"}
        tags["mlflow.user"] = os.environ.get("USER", "adsel")
        return self._client.create_run(self.experiment_id, tags=tags, run_name=name).info

    def _upload(self, run: RunInfo, files: Mapping[str, bytes]) -> None:
        repository = get_artifact_repository(run.artifact_uri, self.store.location.uri)
        with tempfile.TemporaryDirectory() as folder:
            for name, content in files.items():
                inner, _, leaf = name.rpartition("/")
                Path(folder, leaf).write_bytes(content)
                repository.log_artifact(str(Path(folder, leaf)), inner or None)

    def _read(self, artifact_uri: str, name: str) -> bytes:
        repository = get_artifact_repository(artifact_uri, self.store.location.uri)

        def download() -> bytes:
            if isinstance(repository, LocalArtifactRepository):
                return Path(repository.artifact_dir, PurePosixPath(name)).read_bytes()
            with tempfile.TemporaryDirectory() as folder:
                return Path(repository.download_artifacts(name, folder)).read_bytes()

        return self.store.with_retries(download)
