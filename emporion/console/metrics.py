"""Prometheus metrics. They are counted a batch at a time, and name no member or session."""

from collections.abc import Mapping
from typing import Final

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest

from emporion.console.source import Source
from emporion.store.batch import Batch
from exchange.base.refusal import Reason
from exchange.model import events as ev

_SECONDS: Final = [step * 10.0**power for power in range(-4, 1) for step in (1, 2.5, 5)]


class Metrics:
    def __init__(self, source: Source) -> None:
        self._registry = registry = CollectorRegistry()

        def counter(name: str, text: str, *labels: str) -> Counter:
            return Counter(f"emporion_{name}", text, labels, registry=registry)

        def histogram(name: str, text: str) -> Histogram:
            buckets = [round(each, 5) for each in _SECONDS]
            return Histogram(f"emporion_{name}", text, registry=registry, buckets=buckets)

        self._orders = counter("orders", "Orders accepted")
        self._trades = counter("trades", "Trades made, negotiated ones included")
        self._refusals = counter("refusals", "Requests refused", "reason")
        for reason in Reason:  # so that a rate is right from the first one
            self._refusals.labels(reason.name)
        self._commit = histogram("commit_seconds", "Time to commit a batch")
        self._latency = histogram("latency_seconds", "From reading a batch to releasing replies")
        for name, text, read in (
            ("open_orders", "Orders that are open", lambda: len(source.venue.matcher.orders)),
            (
                "sessions_connected",
                "Sessions that are logged on",
                lambda: sum(each.connected for each in source.sessions()),
            ),
            (
                "backlog_bytes",
                "Committed output that members have yet to take",
                lambda: sum(each.backlog for each in source.sessions()),
            ),
        ):
            Gauge(f"emporion_{name}", text, registry=registry).set_function(read)

    def count(self, batch: Batch, refusals: Mapping[str, int]) -> None:
        for reason, count in refusals.items():
            self._refusals.labels(reason).inc(count)
        if orders := batch.events.count(ev.Accepted):
            self._orders.inc(orders)
        if trades := batch.events.count(ev.Traded) + batch.events.count(ev.Negotiated):
            self._trades.inc(trades)

    def time(self, commit: float, latency: float | None) -> None:
        self._commit.observe(commit)
        if latency is not None:
            self._latency.observe(latency)

    def text(self) -> bytes:
        return generate_latest(self._registry)
