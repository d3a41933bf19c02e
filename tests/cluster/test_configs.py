"""What can be checked of the cluster's files without a cluster."""

import json
import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import jsonschema
import pytest
import yaml

from adsel.sweep.spec.preparing import prepare
from cluster.parcel import SPEC, pack
from tests.sweeping import ROOT, start

SCHEMA = Path(find_spec("ray").origin).parent / "autoscaler/ray-schema.json"


@pytest.mark.skipif("auth_mode" not in SCHEMA.read_text(), reason="`ray up` needs a newer Ray")
@pytest.mark.parametrize("name", ["ray_config.yaml", "cluster/aws.yaml"])
def test_a_config_fits_rays_schema_and_is_closed_to_outsiders(name):
    config = yaml.safe_load((ROOT / name).read_text())
    jsonschema.validate(config, json.loads(SCHEMA.read_text()))
    assert config["auth_mode"] == "token"
    assert "--dashboard-host=127.0.0.1" in config["head_start_ray_commands"][0]
    assert all((ROOT / source).exists() for source in config["file_mounts"].values())


def test_a_parcel_holds_the_same_sweep_as_its_spec(tmp_path):
    table = ROOT / "tests/reading/exports/admob_utf16.csv"
    prepared = prepare(ROOT / "sweeps/own_policy.yaml", print, [table])
    (tmp_path / "links").mkdir()
    pack(prepared, tmp_path / "links")
    sent = shutil.copytree(tmp_path / "links", tmp_path / "sent")
    assert sorted(file.name for file in sent.rglob("*.*")) == [
        table.name,
        "moving_average.py",
        SPEC,
    ]
    assert prepare(sent / SPEC, print).estimates == prepared.estimates


def test_a_config_that_is_not_filled_in_is_refused(tmp_path):
    config = tmp_path / "config.yaml"
    config.write_text("provider: {head_ip: HEAD_IP}\nauth: {ssh_user: SSH_USER}")
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    command = [ROOT / "cluster/submit.sh", "sweeps/example.yaml", "--config", config]
    process = start(command, env={"PATH": path})
    assert "has no head_ip yet" in process.communicate(timeout=60)[1]
    assert process.returncode == 2
