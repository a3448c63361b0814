"""The manifests before a real Kubernetes API server, and the Compose file before Compose.

They know more than the schemas do. No container is run."""

import contextlib
import json
import secrets
import time

import pytest
from commands import attempt, output_of, plain_environment
from harness import PATIENCE
from harness.certificates import Certificates
from harness.conda import environment
from harness.process import Process
from harness.wire import Listener
from test_manifests import COMPOSE, DEPLOYMENT, SIDECAR

KUBERNETES = ("kubernetes-server=1.34.3", "kubernetes-client=1.34.3", "etcd=3.4.16")


def free_addresses(count):
    with contextlib.ExitStack() as stack:
        return [stack.enter_context(contextlib.closing(Listener())).address for _ in range(count)]


@pytest.fixture(scope="module")
def kubectl(tmp_path_factory):
    """The command for an API server of the tests' own, which has no nodes."""
    programs, folder = environment(*KUBERNETES) / "bin", tmp_path_factory.mktemp("kubernetes")
    certificates, token = Certificates(folder), secrets.token_hex()
    identity = certificates.server
    (folder / "tokens").write_text(f"{token},tester,1,system:masters\n")
    store, peers, api = free_addresses(3)
    etcd = [programs / "etcd", f"--listen-client-urls=http://{store}",
            f"--advertise-client-urls=http://{store}", f"--listen-peer-urls=http://{peers}"]
    server = [programs / "kube-apiserver", f"--etcd-servers=http://{store}",
              "--bind-address=127.0.0.1", f"--secure-port={api.split(':')[1]}",
              "--advertise-address=127.0.0.1", "--endpoint-reconciler-type=none",
              f"--tls-cert-file={identity.chain}", f"--tls-private-key-file={identity.key}",
              "--token-auth-file=tokens", "--service-account-issuer=https://app.test",
              f"--service-account-key-file={identity.certificate}",
              f"--service-account-signing-key-file={identity.key}"]
    command = [programs / "kubectl", "--kubeconfig=/dev/null", f"--cache-dir={folder}/cache",
               f"--server=https://{api}", f"--token={token}",
               f"--certificate-authority={certificates.root.certificate}"]
    with contextlib.closing(Process(etcd, cwd=folder)) as storing, \
            contextlib.closing(Process(server, cwd=folder)) as serving:
        # No line of its log says that it is ready.
        deadline = time.monotonic() + 4 * PATIENCE
        while attempt(*command, "get", "--raw=/readyz").returncode != 0:
            ended = storing.has_ended() or serving.has_ended()
            assert time.monotonic() < deadline and not ended, f"{storing.output}\n{serving.output}"
            time.sleep(0.5)
        yield command


def apply(kubectl, text):
    """In a new namespace, where a breach of the strictest Pod Security Standard is a warning."""
    space = f"test-{secrets.token_hex(4)}"
    output_of(*kubectl, "create", "namespace", space)
    output_of(*kubectl, "label", "namespace", space, "pod-security.kubernetes.io/warn=restricted")
    return attempt(*kubectl, "apply", f"--namespace={space}", "--validate=strict", "--filename=-",
                   input=text)


def test_the_deployment_is_accepted_as_restricted(kubectl):
    applied = apply(kubectl, DEPLOYMENT.read_text())
    assert (applied.returncode, applied.stderr) == (0, "")
    assert applied.stdout.count(" created\n") == 4


def test_of_the_sidecars_pod_only_the_users_server_is_not_restricted(kubectl):
    applied = apply(kubectl, SIDECAR.read_text())
    assert applied.returncode == 0 and applied.stdout.count(" created\n") == 2
    assert 'container "server"' in applied.stderr and '"wspress"' not in applied.stderr


def test_a_mistake_that_fits_the_schema_is_refused(kubectl):
    applied = apply(kubectl, DEPLOYMENT.read_text().replace('cpu: "1"', 'cpu: "3"'))
    assert applied.returncode == 1 and "less than or equal to cpu limit" in applied.stderr


def test_compose_reads_its_file_and_asks_for_the_servers_image():
    command = [environment("docker-compose=5.5.1") / "bin/docker-compose", "--file", COMPOSE,
               "config", "--format=json"]
    assert "name the image of your WebSocket server" in attempt(*command).stderr
    read = output_of(*command, env={**plain_environment(), "SERVER_IMAGE": "feed"})
    assert json.loads(read)["services"]["server"]["image"] == "feed"
