"""Writes a rosbag2 that is complete after every flush.

The layout is Humble's (SQLite schema 3, metadata version 5), which later distributions read too.
It is written here because `rosbag2_py` has no wheel, and because `rosbags` commits its data and
writes ``metadata.yaml`` only when it is closed.
"""

import shutil
import sqlite3
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import yaml

from ..errors import InputError
from ..output import write_atomically

DATABASE = "messages_0.db3"

# Left free for the logs of whatever drives the vehicle: bytes, or a share of a tiny disk.
_RESERVE, _RESERVE_SHARE = 20e6, 0.05

_ROW_SIZE, _TREE_SIZE = 50, 20_000  # bytes that SQLite adds to each message, and to each flush

_SCHEMA = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
CREATE TABLE schema(schema_version INTEGER PRIMARY KEY, ros_distro TEXT NOT NULL);
CREATE TABLE metadata(
    id INTEGER PRIMARY KEY, metadata_version INTEGER NOT NULL, metadata TEXT NOT NULL);
CREATE TABLE topics(
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, type TEXT NOT NULL,
    serialization_format TEXT NOT NULL, offered_qos_profiles TEXT NOT NULL);
CREATE TABLE messages(
    id INTEGER PRIMARY KEY, topic_id INTEGER NOT NULL, timestamp INTEGER NOT NULL,
    data BLOB NOT NULL);
CREATE INDEX timestamp_idx ON messages (timestamp ASC);
INSERT INTO schema VALUES (3, '');
"""

# Keep last, reliable, transient local, automatic liveliness: in the numbers of rmw's enums.
_LATCHED = (
    "- {history: 1, depth: 1, reliability: 1, durability: 1, deadline: {sec: 0, nsec: 0}, "
    "lifespan: {sec: 0, nsec: 0}, liveliness: 1, liveliness_lease_duration: {sec: 0, nsec: 0}, "
    "avoid_ros_namespace_conventions: false}"
)


class Topic(NamedTuple):
    """One topic of a bag."""

    name: str
    kind: str  # such as "nav_msgs/msg/Odometry"
    latched: bool = False


class BagWriter:
    """Collects messages in memory until `flush`. Raises `InputError` if the disk refuses them."""

    def __init__(self, folder: Path, topics: Sequence[Topic]) -> None:
        self.folder = folder
        self._topics: list[dict[str, str]] = []
        self._ids: dict[str, int] = {}
        self._pending: list[tuple[int, int, bytes]] = []
        self._counts: Counter[int] = Counter()
        self._span: list[int] = []  # the first and the last time written
        try:
            self._database = sqlite3.connect(folder / DATABASE)
            self._database.executescript(_SCHEMA)
        except sqlite3.Error as error:
            raise InputError(f"{folder}: cannot write a bag there: {error}") from None
        for topic in topics:
            self.add_topic(topic)
        self.flush()

    def add_topic(self, topic: Topic) -> None:
        """Announce a topic before its first message. One that is known stays as it is."""
        if topic.name not in self._ids:
            self._topics.append(
                {
                    "name": topic.name,
                    "type": topic.kind,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": _LATCHED if topic.latched else "",
                }
            )
            self._ids[topic.name] = len(self._topics)

    def add(self, topic: str, time: int, message: bytes) -> None:
        """Queue a serialised message that arrived at ``time``, in nanoseconds."""
        self._pending.append((self._ids[topic], time, message))

    def flush(self) -> None:
        """Put all that is queued on the disk, where neither a kill nor a power cut loses it."""
        rows, self._pending = self._pending, []
        try:
            # Pages may be half empty, and each stands twice for a moment: in log and database.
            needed = 4 * (sum(len(message) + _ROW_SIZE for _, _, message in rows) + _TREE_SIZE)
            disk = shutil.disk_usage(self.folder)
            if disk.free < needed + min(_RESERVE, _RESERVE_SHARE * disk.total):
                raise OSError("the disk is full")
            with self._database:
                self._database.executemany(
                    "INSERT OR IGNORE INTO topics VALUES (?, ?, ?, ?, ?)",
                    [(self._ids[topic["name"]], *topic.values()) for topic in self._topics],
                )
                self._database.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?)", rows)
            # `rosbags` ignores the log, and so does whoever copies only the database.
            self._database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"{self.folder}: cannot write the bag: {error}") from None
        self._counts.update(topic for topic, _, _ in rows)
        times = self._span + [time for _, time, _ in rows]
        self._span = [min(times), max(times)] if times else []
        write_atomically(self.folder / "metadata.yaml", self._metadata())

    def close(self) -> None:
        """Let go of the database, without a flush."""
        self._database.close()

    def _metadata(self) -> str:
        first, last = self._span or (0, 0)
        extent = {
            "starting_time": {"nanoseconds_since_epoch": first},
            "duration": {"nanoseconds": last - first},
            "message_count": self._counts.total(),
        }
        information = {
            "version": 5,
            "storage_identifier": "sqlite3",
            **extent,
            "topics_with_message_count": [
                {"topic_metadata": topic, "message_count": self._counts[number]}
                for number, topic in enumerate(self._topics, 1)
            ],
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [DATABASE],
            "files": [{"path": DATABASE, **extent}],
        }
        return yaml.safe_dump({"rosbag2_bagfile_information": information}, sort_keys=False)
