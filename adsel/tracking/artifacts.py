"""The files of one run, wherever the store keeps them."""

import inspect
import tempfile
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TypeVar
from urllib.parse import urlsplit
from urllib.request import url2pathname

from mlflow.store.artifact.artifact_repo import ArtifactRepository
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository
from mlflow.store.artifact.mlflow_artifacts_repo import MlflowArtifactsRepository

from adsel.basics.errors import InputError
from adsel.basics.files import write_whole
from adsel.tracking import pacing
from adsel.tracking.faults import FAULTS
from adsel.tracking.location import Location
from adsel.tracking.store import Store

Value = TypeVar("Value")

_SERVED = "mlflow-artifacts"


class LocalArtifacts:
    """A run's files in a folder. MLflow's own class spends longer checking paths than writing."""

    def __init__(self, store: Store, folder: Path) -> None:
        self._store, self.folder = store, folder

    def write(self, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            self._store.with_retries(partial(write_whole, self.folder / name, content))

    def read(self, name: str) -> bytes | None:
        """Return a file's content, or None if there is no such file."""

        def read() -> bytes | None:
            with suppress(FileNotFoundError):
                return (self.folder / name).read_bytes()
            return None

        return self._store.with_retries(read)

    def remove(self, names: Collection[str]) -> None:
        for name in names:
            self._store.with_retries(partial((self.folder / name).unlink, missing_ok=True))


class RemoteArtifacts:
    """A run's files behind a tracking server, or in a bucket."""

    def __init__(self, store: Store, repository: ArtifactRepository) -> None:
        self._store, self._repository = store, repository
        if store.location.is_server:  # MLflow downloads on threads of its own
            repository.thread_pool = ThreadPoolExecutor(
                1, initializer=pacing.current.set, initargs=(store.pacer,)
            )

    def write(self, files: Mapping[str, bytes]) -> None:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in files.items():
                inner, _, leaf = name.rpartition("/")
                (file := Path(folder, leaf)).write_bytes(content)
                self._with_retries(partial(self._repository.log_artifact, str(file), inner or None))

    def read(self, name: str) -> bytes | None:
        """Return a file's content, or None if a listing confirms that there is no such file."""

        def download() -> bytes | None:
            with tempfile.TemporaryDirectory() as folder:
                try:
                    return Path(self._repository.download_artifacts(name, folder)).read_bytes()
                except Exception:
                    if name in self._names(name.rpartition("/")[0]):
                        raise
                    return None

        return self._with_retries(download)

    def remove(self, names: Collection[str]) -> None:
        def delete(name: str) -> None:
            with suppress(Exception):  # a server may let us write but not delete
                self._repository.delete_artifacts(name)

        for name in self._with_retries(self._names) & set(names):
            self._with_retries(partial(delete, name))

    def _names(self, folder: str = "") -> set[str]:
        return {found.path for found in self._repository.list_artifacts(folder or None)}

    def _with_retries(self, action: Callable[[], Value]) -> Value:
        def ask() -> Value:
            try:
                return action()
            except FAULTS:
                raise
            except Exception as error:  # each cloud's library has exceptions of its own
                raise OSError(error) from error

        return self._store.with_retries(ask)


def artifacts_at(store: Store, uri: str) -> LocalArtifacts | RemoteArtifacts:
    """Return the files at a run's artifact URI."""
    parts = urlsplit(uri)
    if parts.scheme == "file":
        return LocalArtifacts(store, Path(url2pathname(parts.path)))
    if Path(uri).is_absolute() or not parts.scheme:
        return LocalArtifacts(store, Path(uri))
    if parts.scheme == _SERVED and not store.location.is_server:
        inner = PurePosixPath(parts.path.lstrip("/"))
        if ".." in inner.parts:
            raise InputError(f"{store.location} names artifacts outside its folder: {uri}.")
        return LocalArtifacts(store, _served_from(store.location, inner.parts[0]) / inner)
    return RemoteArtifacts(store, store.with_retries(lambda: _repository(uri, store.location)))


def served_folder(location: Location, experiment_id: str) -> Path | None:
    """Return where a server kept an experiment's artifacts, if they lie beside its database."""
    beside = location.artifacts.parent
    for folder in (location.artifacts, beside / "mlartifacts", *sorted(beside.glob("*/"))):
        if (folder / experiment_id).is_dir():
            return folder
    return None


def _served_from(location: Location, experiment_id: str) -> Path:
    if (folder := served_folder(location, experiment_id)) is None:
        raise InputError(
            f"{location} is a server's database, and its artifacts are not beside it. Copy the "
            f"server's --artifacts-destination folder to {location.artifacts}, or pass the "
            "server as --tracking-uri."
        )
    return folder


def _repository(uri: str, location: Location) -> ArtifactRepository:
    """Return MLflow's repository for a URI. Older versions would ask the global server."""
    if urlsplit(uri).scheme == _SERVED:
        uri = MlflowArtifactsRepository.resolve_uri(uri, location.uri)
    if "tracking_uri" in inspect.signature(get_artifact_repository).parameters:
        return get_artifact_repository(uri, location.uri)
    return get_artifact_repository(uri)
