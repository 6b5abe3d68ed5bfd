from unittest import mock

from docker.utils import convert_port_bindings

from tests.support.kafka import kafka_container


def test_the_brokers_container_is_described_as_docker_expects_and_on_loopback():
    with mock.patch("testcontainers.core.container.DockerClient"):
        container = kafka_container(12345)
    assert convert_port_bindings(container.ports) == {"12345/tcp": [{"HostIp": "127.0.0.1", "HostPort": "12345"}]}
