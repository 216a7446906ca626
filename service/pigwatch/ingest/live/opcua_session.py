"""One session with an OPC UA server. It can subscribe and read history, and nothing else."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Callable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from asyncua import Client, ua
from asyncua.crypto import security_policies
from asyncua.crypto.uacrypto import CertProperties
from cryptography import x509
from cryptography.hazmat.primitives import serialization

from pigwatch.config.sources import OpcUaSource
from pigwatch.ingest.live.feed import SourceError

_REQUEST_SECONDS = 30
_PROBE_SECONDS = 10
_GOODBYE_SECONDS = 2
# A server allows few sessions, and keeps a killed client's until it times out.
_SESSION_MS = 60_000
_PUBLISH_MS = 500
_SERVER_QUEUE_SIZE = 1000
_NODES_PER_REQUEST = 500
_HISTORY_PAGE = 5000
_FILTER_REFUSALS = {
    "BadMonitoredItemFilterUnsupported",
    "BadMonitoredItemFilterInvalid",
    "BadFilterNotAllowed",
}

# The library logs a traceback for each lost connection and, in detail, whole login requests.
logging.getLogger("asyncua").setLevel(logging.CRITICAL)


class NoHistoryError(SourceError):
    """The server answers, but gives no history for this node."""


class Session:
    """`receive(tag, data_value)` is called for each notification."""

    def __init__(self, source: OpcUaSource, receive: Callable[[str, Any], None]) -> None:
        self._source, self._receive = source, receive
        self._client = Client(source.url, _REQUEST_SECONDS, watchdog_intervall=_PROBE_SECONDS)
        self._client.name = self._client.description = "Pigwatch"
        self._client.application_uri = "urn:pigwatch"
        self._client.session_timeout = _SESSION_MS
        self._nodes: dict[str, Any] = {}
        self._tags_by_handle: list[str] = []
        self._has_ended = False

    async def __aenter__(self) -> "Session":
        await self.load_credentials()
        try:
            await self._client.connect()
            self._subscription = await self._client.create_subscription(_subscription(), self)
        except BaseException:
            await self.__aexit__()
            raise
        self._subscription_id = self._subscription.subscription_id
        return self

    async def __aexit__(self, *_: object) -> None:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._client.disconnect(), _GOODBYE_SECONDS)
        self._client.disconnect_socket()

    async def load_credentials(self) -> None:
        source = self._source
        if source.username:
            self._client.set_user(source.username)
        if password := source.password():
            self._client.set_password(password)
        if not (source.certificate and source.private_key and source.server_certificate):
            return
        own, trusted = _certificate(source.certificate), _certificate(source.server_certificate)
        self._client.application_uri = _application_uri(own, source.certificate)
        try:
            key = source.private_key.read_bytes()
            # Given the server's certificate, the library accepts no other.
            await self._client.set_security(
                getattr(security_policies, f"SecurityPolicy{source.security_policy}"),
                own.public_bytes(serialization.Encoding.DER),
                CertProperties(key, "pem" if _is_pem(key) else "der"),
                server_certificate=trusted.public_bytes(serialization.Encoding.DER),
            )
        except (OSError, ValueError, TypeError):
            raise SourceError("private_key must name a PEM or DER key with no passphrase") from None

    def check(self) -> None:
        """Raise unless every change since subscribing has come, or is still to come."""
        # The library quietly replaces a subscription that has gone silent, and leaves a gap.
        if self._has_ended or self._subscription.subscription_id != self._subscription_id:
            raise SourceError(f"lost the connection to {self._source.url}")

    async def subscribe(self, nodes: Mapping[str, str]) -> dict[str, str]:
        """Follow each tag's node. Returns the reason for each tag that the server refused."""
        namespaces = await self._client.get_namespace_array()
        refused: dict[str, str] = {}
        for tag, text in nodes.items():
            try:
                self._nodes[tag] = _node_id(text, namespaces)
            except (ua.UaError, ValueError):
                refused[tag] = "BadNodeIdInvalid"
        # A steady value with a fresh timestamp is a reading too, if the server will send it.
        trigger = ua.DataChangeFilter(ua.DataChangeTrigger.StatusValueTimestamp)
        refused |= await self._monitor([tag for tag in nodes if tag not in refused], trigger)
        again = [tag for tag, reason in refused.items() if reason in _FILTER_REFUSALS]
        for tag in again:
            del refused[tag]
        return refused | await self._monitor(again, None)

    async def history(self, tag: str, start: datetime, end: datetime) -> AsyncIterator[Any]:
        """A tag's raw values, oldest first. One may come twice, where two pages meet."""
        node, token = self._client.get_node(self._nodes[tag]), None
        while True:
            details = ua.ReadRawModifiedDetails(False, start, end, _HISTORY_PAGE, False)
            try:
                result = await node.history_read(details, token)
                result.StatusCode.check()
            except ua.UaStatusCodeError as error:
                await self._client.nodes.server_state.read_value()  # raises if the session is gone
                raise NoHistoryError(ua.StatusCode(error.code).name) from None
            page = getattr(result.HistoryData, "DataValues", None) or []
            for data in page:
                yield data
            last = page[-1].SourceTimestamp if page else None
            if token := result.ContinuationPoint or None:
                continue
            # Some servers cut a full page short without saying that there is more.
            if len(page) < _HISTORY_PAGE or not last or last <= start:
                return
            start = last

    def datachange_notification(self, _node: object, _value: object, data: Any) -> None:
        change = data.monitored_item
        self._receive(self._tags_by_handle[change.ClientHandle], change.Value)

    def status_change_notification(self, _status: object) -> None:
        self._has_ended = True

    async def _monitor(self, tags: list[str], trigger: Any) -> dict[str, str]:
        refused = {}
        for first in range(0, len(tags), _NODES_PER_REQUEST):
            batch = tags[first : first + _NODES_PER_REQUEST]
            requests = [self._request(tag, trigger) for tag in batch]
            results = await self._subscription.create_monitored_items(requests)
            for tag, result in zip(batch, results, strict=True):
                if isinstance(result, ua.StatusCode):
                    refused[tag] = result.name
        return refused

    def _request(self, tag: str, trigger: Any) -> Any:
        parameters = ua.MonitoringParameters(
            ClientHandle=len(self._tags_by_handle),
            SamplingInterval=self._source.sampling_interval * 1000,
            QueueSize=_SERVER_QUEUE_SIZE,
            DiscardOldest=True,
        )
        if trigger:
            parameters.Filter = trigger
        self._tags_by_handle.append(tag)
        value = ua.ReadValueId(self._nodes[tag], ua.AttributeIds.Value)
        return ua.MonitoredItemCreateRequest(value, ua.MonitoringMode.Reporting, parameters)


def _subscription() -> Any:
    return ua.CreateSubscriptionParameters(
        RequestedPublishingInterval=_PUBLISH_MS,
        RequestedLifetimeCount=_SESSION_MS // _PUBLISH_MS,
        RequestedMaxKeepAliveCount=_PROBE_SECONDS * 1000 // _PUBLISH_MS,
        MaxNotificationsPerPublish=10_000,
        PublishingEnabled=True,
    )


def _node_id(text: str, namespaces: list[str]) -> Any:
    node = ua.NodeId.from_string(text)
    if uri := getattr(node, "NamespaceUri", None):
        return ua.NodeId(node.Identifier, namespaces.index(uri), node.NodeIdType)
    return node


def _is_pem(content: bytes) -> bool:
    return b"-----BEGIN" in content


def _certificate(path: Path) -> x509.Certificate:
    try:
        content = path.read_bytes()
        if _is_pem(content):
            return x509.load_pem_x509_certificate(content)
        return x509.load_der_x509_certificate(content)
    except OSError as error:
        raise SourceError(f"cannot use {path}: {error.strerror}") from None
    except ValueError:
        raise SourceError(f"{path} is not a PEM or DER certificate") from None


def _application_uri(certificate: x509.Certificate, path: Path) -> str:
    """A server refuses a client whose name is not the one in its certificate."""
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName)
        return names.value.get_values_for_type(x509.UniformResourceIdentifier)[0]
    except (x509.ExtensionNotFound, IndexError):
        raise SourceError(f"{path} needs a subjectAltName such as URI:urn:pigwatch") from None
