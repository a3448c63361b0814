"""The Kubernetes manifests and the Compose file: their schemas, and what no schema knows."""

import json
import re
from pathlib import Path

import pytest
import yaml
from commands import attempt, output_of, plain_environment
from harness.proxy import BINARY, CHECKOUT

CHECK = Path(__file__).parent / "schemas/check.js"
COMPOSE = CHECKOUT / "docker/compose.yaml"
SIDECAR = CHECKOUT / "docker/kubernetes/sidecar.yaml"
DEPLOYMENT = CHECKOUT / "docker/kubernetes/deployment.yaml"


def faults(file, text):
    schema = "compose" if file == COMPOSE else "kubernetes"
    checks = [attempt("node", CHECK, schema, input=json.dumps(document))
              for document in yaml.safe_load_all(text)]
    assert checks
    for check in checks:
        assert check.returncode == bool(check.stdout), check.stderr
    return "".join(check.stdout for check in checks)


@pytest.mark.parametrize("file", [COMPOSE, SIDECAR, DEPLOYMENT], ids=lambda file: file.name)
def test_file_fits_its_schema(file):
    assert faults(file, file.read_text()) == ""


@pytest.mark.parametrize("file, right, wrong, fault", [
    (SIDECAR, "livenessProbe", "livelinessProbe", "additional properties livelinessProbe"),
    (SIDECAR, "containerPort: 8080", "containerPort: http", "containerPort must be integer"),
    (SIDECAR, "memory: 512Mi", "memory: 512MB", 'memory must match format "quantity"'),
    (DEPLOYMENT, "maxReplicas: 10", "", "required property 'maxReplicas'"),
    (DEPLOYMENT, "\nspec:", "\nspecs:", "additional properties specs"),
    (COMPOSE, "stop_grace_period", "stop_grace", "additional properties stop_grace"),
])
def test_planted_mistake_is_caught(file, right, wrong, fault):
    assert fault in faults(file, file.read_text().replace(right, wrong))


def settings_in_force(variables):
    """With the image's own variables. wspress ignores a misspelt one, so that is checked here."""
    dockerfile = (CHECKOUT / "docker/Dockerfile").read_text()
    variables = {**dict(re.findall(r"(WSPRESS_\w+)=(\S+)", dockerfile)), **variables}
    printed = output_of(BINARY, "-T", env={**plain_environment(), **variables})
    settings = dict(re.findall(r"^([\w-]+) = (.*)", printed, re.MULTILINE))
    for name in variables:
        assert name[len("WSPRESS_"):].lower().replace("_", "-") in settings
    return settings


def seconds(time):
    return int(re.fullmatch(r"(\d+)s", time)[1])


def delay_before_sigterm(container):
    program, delay = container["lifecycle"]["preStop"]["exec"]["command"]
    assert program == "sleep"
    return int(delay)


@pytest.mark.parametrize("file", [SIDECAR, DEPLOYMENT], ids=lambda file: file.name)
def test_ports_and_shutdown_fit_the_settings(file):
    deployment, service, *_ = yaml.safe_load_all(file.read_text())
    pod = deployment["spec"]["template"]
    *servers, wspress = pod["spec"]["containers"]
    settings = settings_in_force({item["name"]: item["value"] for item in wspress["env"]})

    ports = {port["name"]: f":{port['containerPort']}" for port in wspress["ports"]}
    assert service["spec"]["selector"] == pod["metadata"]["labels"]
    assert ports[service["spec"]["ports"][0]["targetPort"]] == settings["listen"]
    for probe, path in [("readinessProbe", "/readyz"), ("livenessProbe", "/healthz")]:
        asked = wspress[probe]["httpGet"]
        assert (ports[asked["port"]], asked["path"]) == (settings["admin"], path)

    drained = delay_before_sigterm(wspress) + seconds(settings["drain-timeout"])
    steps = [drained, *map(delay_before_sigterm, servers),
             pod["spec"]["terminationGracePeriodSeconds"]]
    assert all(earlier < later for earlier, later in zip(steps, steps[1:]))


def test_compose_publishes_the_port_and_waits_for_the_draining():
    service = yaml.safe_load(COMPOSE.read_text())["services"]["wspress"]
    settings = settings_in_force(service["environment"])
    assert (COMPOSE.parent / service["build"]["context"] / service["build"]["dockerfile"]).is_file()
    assert service["ports"][0].endswith(settings["listen"])
    assert seconds(settings["drain-timeout"]) < seconds(service["stop_grace_period"])
