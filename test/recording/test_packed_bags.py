"""No kind of compressed bag unpacks past the limit, whatever it says of its size."""

import bz2
import struct
import subprocess
import sys

import pytest

from mec_path_follower import InputError, bags

pytest.importorskip("rosbags")
from lz4 import frame as lz4
from rosbags import rosbag1
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.rosbag2.storage_mcap import zstd
from vehicle_messages import STORE, make

KIND, GIB = "std_msgs/msg/String", 2**30
CAPPED = """
import resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
from mec_path_follower import InputError, bags
bags.MAX_CHUNK = 2**24
for place in sorted(Path(sys.argv[1]).iterdir()):
    try:
        with bags.open_bag(place) as bag:
            print(place.name, len(list(bag.messages(bag.topics))))
    except InputError as error:
        print(place.name, error)
"""


def zeros(library):
    """2 GiB, as one frame after another."""
    return library.compress(bytes(2**22)) * 512


def record(opcode, content):
    return struct.pack("<BQ", opcode, len(content)) + content


def text(word):
    return struct.pack("<I", len(word)) + word.encode()


def mcap(name, data, size, closed):
    chunk = struct.pack("<QQQI", 0, 0, size, 0) + text(name) + struct.pack("<Q", len(data)) + data
    magic = b"\x89MCAP0\r\n"
    end = record(0x0F, bytes(4)) + record(0x02, bytes(20)) + magic
    return magic + record(0x01, text("ros2") + text("")) + record(0x06, chunk) + end * closed


def write(folder, messages, mode=None, storage="SQLITE3"):
    writer = Writer(folder, version=8, storage_plugin=StoragePlugin[storage])
    if mode:
        writer.set_compression(CompressionMode[mode], CompressionFormat.ZSTD)
    with writer:
        connection = writer.add_connection("/note", KIND, typestore=STORE)
        for time, data in enumerate(messages):
            writer.write(connection, time, data)
    return folder


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_each_kind_is_refused_under_a_cap_on_memory(tmp_path):
    for name, library in {"zstd": zstd, "lz4": lz4}.items():
        data = zeros(library)
        (tmp_path / f"unclosed_{name}.mcap").write_bytes(mcap(name, data, 2 * GIB, False))
        (tmp_path / f"false_size_{name}.mcap").write_bytes(mcap(name, data, 1000, True))
    write(tmp_path / "by_message", [zeros(zstd)])
    (tmp_path / "by_file.db3.zstd").write_bytes(zeros(zstd))
    for name, library in {"BZ2": bz2, "LZ4": lz4}.items():
        writer, data = rosbag1.Writer(tmp_path / f"{name}.bag"), zeros(library)
        writer.set_compression(writer.CompressionFormat[name])
        writer.compressor = lambda _, data=data: data
        with writer:
            writer.write(writer.add_connection("/note", KIND, typestore=STORE), 0, bytes(4))
    done = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True)
    lines = done.stdout.splitlines()
    assert (len(lines), done.stderr) == (8, "")
    assert [line for line in lines if "unpacks past" not in line] == []


@pytest.mark.parametrize(
    ("mode", "storage"), [("FILE", "SQLITE3"), ("MESSAGE", "SQLITE3"), ("STORAGE", "MCAP")]
)
def test_a_compressed_bag_needs_no_metadata(tmp_path, monkeypatch, mode, storage):
    words = ["one", "two" * 1000]
    messages = [STORE.serialize_cdr(make("std_msgs/String", word), KIND) for word in words]
    (write(tmp_path / "bag", messages, mode, storage) / "metadata.yaml").unlink()
    monkeypatch.setattr(bags, "_MOST_SORTED", 100)
    with bags.open_bag(tmp_path / "bag") as bag:
        assert [message.data for _, _, message in bag.messages(["/note"])] == words


def test_a_compressed_file_that_is_cut_off_gets_a_message(tmp_path):
    (file,) = write(tmp_path / "bag", [bytes(9)], "FILE").glob("*.zstd")
    file.write_bytes(file.read_bytes()[:-20])
    with pytest.raises(InputError, match="cannot read the bag"), bags.open_bag(file):
        pass
