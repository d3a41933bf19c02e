"""Sweeps on a shared tracking server."""

import itertools
import json
import shutil
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

import adsel
from adsel.basics.progress import say
from adsel.driver import rebuild
from adsel.report.results import Results
from adsel.sweep.spec.preparing import prepare
from adsel.tracking.location import Location
from adsel.tracking.record import Record
from adsel.tracking.store import FORMAT, FORMAT_TAG, opened
from adsel.tracking.writer import Writer
from tests.sweeping import assert_each_key_finished_once, client, free_port, keyed_runs, spec
from tests.tracking.servers import HANG_UP, LOSE_THE_ANSWER, Proxy, mlflow_server


def grid(runs):
    return [{"name": "ucb1", "width": list(range(runs))}]


@pytest.fixture(scope="session")  # a worker may come back to this file, and a server starts slowly
def folder(tmp_path_factory, empty_store):
    folder = tmp_path_factory.mktemp("server")
    shutil.copy(empty_store, folder)
    return folder


@pytest.fixture(scope="session")
def port(folder):
    with mlflow_server(folder) as port:
        yield port


@pytest.fixture
def proxy(port):
    with Proxy(port) as proxy:
        yield proxy
        proxy.shutdown()


@pytest.fixture
def name(request):
    return request.node.name


@pytest.fixture(scope="session")
def computed(shared_ray, tmp_path_factory, empty_store):
    """The runs of `grid(5)` by their keys, so that most tests need wait for no actor."""
    out, found = tmp_path_factory.mktemp("computed"), {}
    shutil.copy(empty_store, out)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Record, "write", lambda _, ended, seeds: found.update({ended.run.key: ended}))
        with pytest.warns(RuntimeWarning, match="5 runs"):
            adsel.run_sweep(spec(policies=grid(5)), out)
    return found


@pytest.fixture
def remote(computed, proxy, name, tmp_path, monkeypatch):
    """Record `grid(runs)` as the driver does, in an experiment of this test's own."""
    monkeypatch.setattr("adsel.report.figures.draw", lambda *_: {})

    def record_sweep(runs, uri=proxy.uri):
        prepared = prepare(spec(name=name, policies=grid(runs)), print)
        with opened(Location.of(tmp_path, uri), say) as store:
            record = Record(
                store, store.with_retries(lambda: store.experiment_for(name)).experiment_id
            )
            record.scan(tidy=True)
            record.begin(prepared.spec, prepared.sweep)
            with Writer(record, [0], lambda: None) as writer:
                for run in prepared.sweep.runs:
                    if run.key not in record.finished:
                        writer.put(computed[run.key])
                writer.flush()
            record.scan(tidy=True)
            return Results.gather(prepared.sweep, record).frame()

    return record_sweep


@pytest.fixture
def direct(port):
    return f"http://127.0.0.1:{port}"


def for_a_while(seconds, verdict, starts, hits=lambda request: True):
    """A rule that gives `verdict` for some seconds from the first request that `starts` it."""
    began = []

    def rule(request):
        if not began and starts(request):
            began.append(request.time)
        return verdict if began and request.time < began[0] + seconds and hits(request) else None

    return rule


def is_runs_upload(request):
    return request.method == "PUT" and request.path.endswith("belief.json")


def test_an_outage_is_waited_out_with_bounded_memory(
    sweep, remote, out, proxy, direct, name, tmp_path, monkeypatch, capsys
):
    put, held = Writer.put, []

    def counting_put(self, ended):
        held.append(len(self._waiting) + 1)
        put(self, ended)

    monkeypatch.setattr("adsel.tracking.writer.MOST_WAITING", 3)
    monkeypatch.setattr(Writer, "put", counting_put)
    proxy.rule = for_a_while(1.5, HANG_UP, is_runs_upload)
    results = sweep(out=tmp_path / "laptop", tracking_uri=proxy.uri, name=name, policies=grid(8))

    assert max(held) == 4
    assert capsys.readouterr().err.count("Waiting for http") == 1
    assert_each_key_finished_once(direct, 8, name)
    assert len(list((tmp_path / "laptop").iterdir())) == 1
    assert not [one for one in proxy.passed if one.method == "GET" and "outcome.json" in one.path]
    assert rebuild(Location.of(tmp_path / "elsewhere", direct), None).frame.equals(results)
    assert remote(5, f"sqlite:///{out}/mlflow.db").equals(results[:15])


def test_a_rate_limit_slows_the_sweep_and_loses_nothing(remote, proxy, direct, name, capsys):
    def ten_a_second(request):
        if len(proxy.passed) >= 10 and request.time - proxy.passed[-10].time < 1:
            return 429, {"Retry-After": 1}
        return None

    proxy.rule = ten_a_second
    remote(5)
    assert_each_key_finished_once(direct, 5, name)
    assert proxy.count("runs/create") == 5 + 1
    assert 0 < len(proxy.stopped) < len(proxy.passed) / 2
    assert capsys.readouterr().err.count("Slowing down") == 1


@pytest.mark.parametrize("status", [429, 503])
def test_retry_after_is_honoured(remote, proxy, status):
    proxy.rule = for_a_while(1e-6, (status, {"Retry-After": 1}), is_runs_upload)
    remote(1)
    [refused] = proxy.stopped
    assert min(one.time for one in proxy.passed if one.time > refused.time) >= refused.time + 1


@pytest.mark.parametrize("status", [500, 503])
def test_a_failing_upload_is_repeated_and_not_its_run(remote, proxy, folder, direct, name, status):
    proxy.rule = for_a_while(1, (status, {}), is_runs_upload, lambda one: one.method == "PUT")
    results = remote(3)
    assert (proxy.count("runs/create"), proxy.count("log-batch")) == (3 + 1, 3)
    assert len(proxy.stopped) > 1
    assert_each_key_finished_once(direct, 3, name)
    files = folder.glob(f"served/{keyed_runs(direct, name)[0].info.experiment_id}/*/*/belief.json")
    assert ["ads" in json.loads(file.read_text()) for file in files] == [True] * 3
    assert len(results) == 9


def test_requests_whose_answers_are_lost_leave_no_second_copies(remote, proxy, direct, name):
    def lose_each_kind_once(request):
        first = request.method == "POST" and request.path not in [one.path for one in proxy.stopped]
        return LOSE_THE_ANSWER if first and "experiments/search" not in request.path else None

    remote(1)
    proxy.rule = lose_each_kind_once
    remote(2)
    assert_each_key_finished_once(direct, 2, name)
    for run in keyed_runs(direct, name):
        assert len(client(direct).get_metric_history(run.info.run_id, "chunk_score")) == 3


@pytest.mark.parametrize(("status", "path"), [(401, "/"), (403, "runs/create"), (403, "picks.csv")])
def test_a_refusal_stops_the_sweep_and_keeps_what_is_done(
    remote, proxy, direct, name, status, path
):
    remote(1)
    begun = proxy.count("runs/update") + 1
    proxy.rule = lambda one: (
        path in one.path and proxy.count("runs/update") >= begun and (status, {})
    )
    with pytest.raises(adsel.InputError, match=f"refuses access: {status}.*credentials"):
        remote(3)
    assert len(proxy.stopped) <= 2

    proxy.rule = lambda request: None
    remote(3)
    assert_each_key_finished_once(direct, 3, name)


def test_a_refusal_at_the_start_is_named_without_the_password(remote, proxy):
    proxy.rule = lambda request: (401, {})
    with pytest.raises(adsel.InputError, match="refuses access: 401") as caught:
        remote(1, proxy.uri.replace("//", "//me:secret@"))
    assert ("secret" in str(caught.value), len(proxy.stopped)) == (False, 1)


def test_a_user_who_may_only_read_gets_the_report(remote, proxy, name, tmp_path, capsys):
    results = remote(1)
    proxy.rule = lambda request: request.method in ("PUT", "DELETE") and (403, {})
    assert rebuild(Location.of(tmp_path / "reader", proxy.uri), name).frame.equals(results)
    assert "The report is not copied" in capsys.readouterr().err


def at_most(times, rule):
    """Give way in the end, so that a client that would try for ever fails its test."""
    hits = itertools.count()
    return lambda request: (verdict := rule(request)) and next(hits) < times and verdict


@pytest.mark.parametrize(
    ("path", "verdict"),
    [("report.html", (413, {})), ("report.html", (504, {})), ("mlflow-artifacts", HANG_UP)],
)
def test_a_report_that_cannot_be_uploaded_is_still_written(
    remote, proxy, name, tmp_path, capsys, path, verdict
):
    def rule(request):
        return path in request.path and (request.method == "PUT" or proxy.stopped) and verdict

    results, proxy.rule = remote(1), at_most(3, rule)
    assert rebuild(Location.of(tmp_path, proxy.uri), name).frame.equals(results)
    assert "The report is not copied" in capsys.readouterr().err


@pytest.mark.parametrize("verdict", [(504, {}), HANG_UP])
def test_one_request_that_always_fails_is_not_an_outage(
    remote, proxy, monkeypatch, capsys, verdict
):
    monkeypatch.setattr("adsel.tracking.store._REMOTE_ATTEMPTS", 2)
    proxy.rule = at_most(3, lambda request: is_runs_upload(request) and verdict)
    with pytest.raises(adsel.InputError, match=r"fails: (504|Remote end closed)"):
        remote(1)
    assert "away" not in capsys.readouterr().err


def test_an_upload_that_always_fails_is_given_up_even_if_it_asks_for_pauses(
    remote, proxy, monkeypatch, capsys
):
    monkeypatch.setattr("adsel.tracking.store._REMOTE_ATTEMPTS", 2)
    for name in ("_WIDEST_GAP", "_LONGEST_PAUSE"):  # so that one second counts as a long pause
        monkeypatch.setattr(f"adsel.tracking.pacing.{name}", 0.5)
    proxy.rule = at_most(
        3, lambda request: "spec.yaml" in request.path and (504, {"Retry-After": 1})
    )
    with pytest.raises(adsel.InputError, match="fails: 504"):
        remote(1)
    first, second = proxy.stopped
    assert second.time >= first.time + 1
    assert capsys.readouterr().err.count("It asks for a pause of 1 s.") == 1


@pytest.mark.parametrize("method", ["PUT", "GET"])
def test_an_outage_of_the_artifacts_alone_is_waited_out(remote, proxy, monkeypatch, capsys, method):
    remote(1)
    monkeypatch.setattr("adsel.tracking.store._REMOTE_ATTEMPTS", 1)
    proxy.rule = for_a_while(
        0.5,
        (502, {}),
        lambda one: one.method == method and one.path.endswith("outcome.json"),
        lambda one: "mlflow-artifacts" in one.path,
    )
    assert len(remote(2)) == 6
    assert "which is away: 502" in capsys.readouterr().err


def test_a_slow_first_answer_gets_the_time_that_the_user_allows(proxy, tmp_path, monkeypatch):
    monkeypatch.setattr("adsel.tracking.pacing.FIRST_TIMEOUT", 0.05)
    proxy.rule = lambda request: time.sleep(0.2)
    location = Location.of(tmp_path, proxy.uri)
    with pytest.raises(adsel.InputError, match=r"timed out.*MLFLOW_HTTP_REQUEST_TIMEOUT"):
        opened(location, say).__enter__()
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "120")
    with opened(location, say) as store:
        assert store.with_retries(lambda: store.client.get_experiment("0")).name == "Default"


def test_the_callers_own_requests_are_left_alone(proxy, tmp_path):
    def own_request():
        proxy.rule = at_most(1, lambda request: (429, {}))
        return requests.get(f"{proxy.uri}/health", timeout=30).status_code

    with opened(Location.of(tmp_path, proxy.uri), say) as store, ThreadPoolExecutor(1) as thread:
        assert own_request() == 429
        assert store.with_retries(lambda: thread.submit(own_request).result()) == 429
        assert store.with_retries(own_request) == 200
    assert requests.Session.get_adapter.__module__ == "requests.sessions"


def test_runs_on_a_colleagues_disk_are_never_taken_as_lost(remote, direct, name, tmp_path):
    tags = {FORMAT_TAG: str(FORMAT)}
    client(direct).create_experiment(name, str(tmp_path / "disk"), tags)
    remote(2)
    (tmp_path / "disk").rename(tmp_path / "away")
    with opened(Location.of(tmp_path, direct), say) as store:
        record = Record(store, store.experiment_for(name).experiment_id)
        record.scan()
        other = prepare(spec(name=name, policies=["random"]), print)
        with pytest.raises(adsel.InputError, match="which this machine does not have"):
            record.begin(other.spec, other.sweep)
    assert_each_key_finished_once(direct, 2, name)


def test_a_run_that_another_machine_deletes_half_way_is_written_again(remote, proxy, direct, name):
    def delete_once(request):
        if request.path.endswith("log-batch") and not proxy.count("log-batch"):
            client(direct).delete_run(keyed_runs(direct, name)[0].info.run_id)

    proxy.rule = delete_once
    assert len(remote(1)) == 3
    assert_each_key_finished_once(direct, 1, name)


def test_a_lost_outcome_is_run_again_without_the_right_to_delete(
    remote, proxy, folder, direct, name
):
    results = remote(2)
    next(folder.glob(f"served/*/{keyed_runs(direct, name)[0].info.run_id}/*/outcome.json")).unlink()
    proxy.rule = lambda request: request.path.endswith("runs/delete") and (403, {})
    assert remote(2).equals(results)
    statuses = sorted(run.info.status for run in keyed_runs(direct, name))
    assert statuses == ["FINISHED", "FINISHED", "KILLED"]


def test_a_copy_of_a_servers_store_reports_and_resumes(remote, folder, name, tmp_path):
    results, copy = remote(2), tmp_path / "copy"
    copy.mkdir()
    shutil.copy(folder / "mlflow.db", copy)
    with pytest.raises(adsel.InputError, match=r"a server's database.*--artifacts-destination"):
        rebuild(Location.of(copy, None), name)
    shutil.copytree(folder / "served", copy / "served")
    assert rebuild(Location.of(copy, None), name).frame.equals(results)
    assert len(remote(3, f"sqlite:///{copy}/mlflow.db")) == 9
    assert_each_key_finished_once(copy, 3, name)


@pytest.mark.parametrize("scheme", ["http://", "postgresql://me:secret@"])
def test_a_store_that_is_not_there_is_refused_before_any_work(sweep, scheme, monkeypatch):
    monkeypatch.delattr("adsel.driver._compute")
    with pytest.raises(adsel.InputError, match=r"cannot open the MLflow store.*refused") as caught:
        sweep(tracking_uri=f"{scheme}127.0.0.1:{free_port()}")
    assert "secret" not in str(caught.value)


def test_a_server_that_never_answers_is_refused_too(sweep, monkeypatch):
    monkeypatch.setattr("adsel.tracking.pacing.FIRST_TIMEOUT", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        uri = f"http://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(adsel.InputError, match="timed out"):
            sweep(tracking_uri=uri)


def test_a_file_that_is_no_database_is_refused_and_kept(sweep, out):
    (out / "mlflow.db").write_text("my notes " * 100)
    with pytest.raises(adsel.InputError, match="not a database"):
        sweep()
    assert (out / "mlflow.db").read_text() == "my notes " * 100
