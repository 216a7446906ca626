"""An MQTT subscriber that acknowledges a message only once its readings are committed.

The network loop runs in the source's own thread, so it cannot die unseen, and each connection has
a client of its own, so an acknowledgement cannot stray to another connection's message.
"""

import logging
import random
import re
import socket
import ssl
import time
from typing import Any, NoReturn
from urllib.parse import urlsplit

from paho.mqtt import client as paho
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from pigwatch.config.sources import MqttSource
from pigwatch.ingest.items import Item
from pigwatch.ingest.live.feed import Feed, NotStoredError, SourceError
from pigwatch.ingest.live.messages import MessageError, read_message
from pigwatch.ingest.tags import TagIndex
from pigwatch.tables.errors import quoted
from pigwatch.times import now_ms

_KEEPALIVE_SECONDS = 30
_SESSION_SECONDS = 30 * 86_400
_MOST_IN_FLIGHT = 2000
_MOST_HELD_ITEMS = 500_000
# A broker stops sending at its in-flight limit, seldom under 10, so a pause after that many
# messages is the moment to commit. A mere trickle is gathered for longer.
_SMALLEST_WINDOW = 10
_PAUSE_SECONDS = 0.005
_GATHER_SECONDS = 0.25
_RETRY_SECONDS = 1.0
# After a longer wait, a message's arrival no longer says when it was sent.
_PROMPT_SECONDS = 5.0
_LARGEST_SUBSCRIPTION_ID = 268_435_455
_SHARED_PREFIX = re.compile(r"^\$share/[^/]+/")

logger = logging.getLogger(__name__)


class MqttReader:
    def __init__(self, source: MqttSource, feed: Feed) -> None:
        self._source, self._feed = source, feed
        self._held: list[Item] = []  # outlives a connection: QoS 0 is never sent again
        source.password()
        _tls_context(source)

    def run(self) -> None:
        self._feed.store(self._held)
        self._held.clear()
        _Connection(self._source, self._feed, self._held).run()


class _Connection:
    def __init__(self, source: MqttSource, feed: Feed, held: list[Item]) -> None:
        self._source, self._feed, self._held = source, feed, held
        self._is_version_5 = source.protocol == "5"
        self._filters = [_SHARED_PREFIX.sub("", topic) for topic in source.topics]
        self._arrived: list[tuple[paho.MQTTMessage, int]] = []
        self._unacknowledged: list[tuple[int, int]] = []
        self._has_subscription_ids = False
        self._subscription_id: int | None = None
        self._refusal: str | None = None
        self._client = self._new_client()

    def run(self) -> None:
        self._connect()
        try:
            while not self._feed.stopping.is_set():
                self._gather(_GATHER_SECONDS, until_pause=True)
                self._commit_and_acknowledge()
        finally:
            self._client.disconnect()

    def _new_client(self) -> paho.Client:
        client = paho.Client(
            CallbackAPIVersion.VERSION2,
            self._source.client_id
            or f"pigwatch-{self._feed.name}-{self._feed.database.identity()}",
            clean_session=None if self._is_version_5 else False,
            protocol=paho.MQTTv5 if self._is_version_5 else paho.MQTTv311,
            reconnect_on_failure=False,
            manual_ack=True,
        )
        client.username_pw_set(self._source.username, self._source.password())
        if context := _tls_context(self._source):
            client.tls_set_context(context)
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_message = lambda _client, _data, message: self._arrived.append(
            (message, now_ms())
        )
        client.on_socket_open = _send_at_once
        return client

    def _connect(self) -> None:
        options: dict[str, Any] = {}
        if self._is_version_5:
            properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
            properties.SessionExpiryInterval = _SESSION_SECONDS
            properties.ReceiveMaximum = _MOST_IN_FLIGHT
            options = {"clean_start": False, "properties": properties}
        url = urlsplit(self._source.url)
        assert url.hostname
        assert url.port
        try:
            self._client.connect(url.hostname, url.port, _KEEPALIVE_SECONDS, **options)
        except OSError as error:
            raise SourceError(f"cannot connect to {self._source.url}: {error}") from None

    def _on_connect(
        self, _client: object, _data: object, flags: paho.ConnectFlags, code: ReasonCode, offer: Any
    ) -> None:
        if code.is_failure:
            hint = ' (try protocol = "3.1.1")' if code == "Unsupported protocol version" else ""
            self._refusal = f"the broker refused the connection: {code}{hint}"
            return
        if not flags.session_present:
            logger.info("Source %s: new session; the broker kept no messages", self._feed.name)
        offered = getattr(offer, "SubscriptionIdentifierAvailable", True)
        self._has_subscription_ids = self._is_version_5 and bool(offered)
        self._subscribe()

    def _subscribe(self) -> None:
        """Subscribe under a new id, which tells what is sent from now on from what has waited."""
        if not self._is_version_5:
            self._client.subscribe([(topic, 1) for topic in self._source.topics])
            return
        properties = Properties(PacketTypes.SUBSCRIBE)  # type: ignore[no-untyped-call]
        if self._has_subscription_ids:
            self._subscription_id = random.randint(1, _LARGEST_SUBSCRIPTION_ID)
            properties.SubscriptionIdentifier = self._subscription_id
        options = SubscribeOptions(1, retainHandling=SubscribeOptions.RETAIN_SEND_IF_NEW_SUB)
        topics = [(topic, options) for topic in self._source.topics]
        self._client.subscribe(topics, properties=properties)

    def _on_subscribe(
        self, _client: object, _data: object, _id: int, codes: list[ReasonCode], _more: object
    ) -> None:
        # The other topics keep flowing, but the source shows as down until all are granted.
        refused = [
            f"{quoted(topic)} ({code})"
            for topic, code in zip(self._source.topics, codes, strict=False)
            if code.value != 1
        ]
        if not refused:
            self._feed.mark_up()
            return
        problem = f"the broker refused a QoS 1 subscription to {', '.join(refused)}"
        self._feed.mark_down(problem)
        if all(code.is_failure for code in codes):
            self._refusal = problem

    def _gather(self, seconds: float, *, until_pause: bool) -> None:
        deadline = time.monotonic() + seconds
        try:
            while (left := deadline - time.monotonic()) > 0:
                count = len(self._arrived)
                may_be_full = until_pause and count >= _SMALLEST_WINDOW
                failure = self._client.loop(_PAUSE_SECONDS if may_be_full else left)
                if failure or self._refusal:
                    raise SourceError(self._refusal or f"{self._source.url} closed the connection")
                if may_be_full and len(self._arrived) == count:
                    break
        finally:
            self._hold_arrivals()

    def _hold_arrivals(self) -> None:
        tags = self._feed.tags()
        for message, arrival_ms in self._arrived:
            self._unacknowledged.append((message.mid, message.qos))
            self._held += self._items(message, arrival_ms, tags)
        self._arrived.clear()

    def _items(self, message: paho.MQTTMessage, arrival_ms: int, tags: TagIndex) -> list[Item]:
        # The broker's session also keeps topics that have left the configuration.
        if not any(paho.topic_matches_sub(wanted, message.topic) for wanted in self._filters):
            return []
        try:
            items = read_message(message.topic, bytes(message.payload), tags)
        except MessageError as error:
            self._feed.reject("message", f"a message on {quoted(message.topic)}: {error}")
            return []
        if not (doubt := self._doubt_of_arrival(message)):
            return [item._replace(time=arrival_ms) if item.time is None else item for item in items]
        kept = [item for item in items if item.time is not None or str(item.tag) not in tags]
        if lost := len(items) - len(kept):
            what = f"a value with no timestamp on {quoted(message.topic)}: {doubt}"
            self._feed.reject("time", what, lost)
        return kept

    def _doubt_of_arrival(self, message: paho.MQTTMessage) -> str | None:
        """Why a message's arrival cannot stand for the time of a reading, if it cannot."""
        if not self._has_subscription_ids:
            return "timing it by its arrival needs MQTT 5 with subscription identifiers"
        ids = getattr(message.properties, "SubscriptionIdentifier", [])
        if message.retain or message.dup or self._subscription_id not in ids:
            return "it waited in the broker, so its time is unknown"
        return None

    def _commit_and_acknowledge(self) -> None:
        started = time.monotonic()
        was_refused = False
        while not self._try_to_commit():
            if self._feed.stopping.is_set():
                return
            was_refused = True
            self._gather(_RETRY_SECONDS, until_pause=False)
        was_late = was_refused or time.monotonic() - started > _PROMPT_SECONDS
        if was_late and self._has_subscription_ids:
            self._subscribe()
        for message_id, quality_of_service in self._unacknowledged:
            self._client.ack(message_id, quality_of_service)
        self._unacknowledged.clear()

    def _try_to_commit(self) -> bool:
        try:
            self._feed.store(self._held)
        except NotStoredError:
            if len(self._held) > _MOST_HELD_ITEMS:
                raise
            return False
        self._held.clear()
        return True


def _send_at_once(_client: object, _data: object, connection: Any) -> None:
    """Small acknowledgements must not wait for more: the broker is waiting for them."""
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


def _tls_context(source: MqttSource) -> ssl.SSLContext | None:
    def refuse_passphrase() -> NoReturn:  # OpenSSL would ask for it on the terminal
        raise SourceError("private_key has a passphrase: save a copy without one")

    if not source.uses_tls:
        return None
    try:
        context = ssl.create_default_context(cafile=source.ca_certificate)
    except OSError as error:
        raise SourceError(f"cannot use {source.ca_certificate}: {error.strerror}") from None
    if source.certificate:
        try:
            context.load_cert_chain(source.certificate, source.private_key, refuse_passphrase)
        except OSError as error:
            problem = f"cannot use {source.certificate} with its private_key: {error.strerror}"
            raise SourceError(problem) from None
    return context
