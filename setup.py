"""Describes the package to pip and to colcon. Name, version and people come from package.xml."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

MANIFEST = ElementTree.parse("package.xml").getroot()
NAME = MANIFEST.findtext("name")
NODES = (
    "path_publisher",
    "frenet_projector",
    "mec_controller",
    "command_gate",
    "adapter",
    "vehicle_sim",
    "visualizer",
    "recorder",
    "follow_path_server",
)


def shared(folder):
    """Everything under ``folder``, to be installed in the package's share directory."""
    return [
        (f"share/{NAME}/{file.parent.as_posix()}", [file.as_posix()])
        for file in sorted(Path(folder).rglob("*"))
        if file.is_file() and file.suffix != ".pyc"
    ]


setup(
    name=NAME,
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    maintainer=MANIFEST.findtext("maintainer"),
    maintainer_email=MANIFEST.find("maintainer").get("email"),
    license=MANIFEST.findtext("license"),
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={NAME: ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        *shared("config"),
        *shared("launch"),
    ],
    entry_points={
        "console_scripts": [
            f"mec = {NAME}.cli.main:main",
            *(f"{node} = {NAME}.ros.nodes.{node}:main" for node in NODES),
        ]
    },
    zip_safe=False,
    python_requires=">=3.10",
    install_requires=[
        "lz4",
        "matplotlib>=3.5",
        "numpy>=1.21",
        "openpyxl>=3.0",
        "pillow>=9.0",
        "pyproj>=3.3",
        "PyYAML>=5.4",
        "rosbags>=0.11.9",
        "scipy>=1.8",
        "tqdm>=4.57",
    ],
    extras_require={
        # Community builds of ROS 2 Kilted for Linux x86_64. Never install them over a sourced ROS.
        "ros": [
            "ros-rclpy[fastrtps]==9.1.2",
            "ros-diagnostic-msgs==5.5.1",
            "ros-geometry-msgs==5.5.1",
            "ros-nav-msgs==5.5.1",
            "ros-sensor-msgs==5.5.1",
            "ros-std-msgs==5.5.1",
            "ros-std-srvs==5.5.1",
            "ros-visualization-msgs==5.5.1",
            "ros-wheels-bootstrapper==0.1.2",
        ],
        "test": [
            "commonroad-vehicle-models==3.0.2",
            "hypothesis",
            "mujoco",
            "osqp",
            "pytest",
            "pytest-xdist",
            "setuptools",
        ],
        # Pinned, because each release of these finds something new in unchanged code.
        "lint": ["mypy==2.5.0", "ruff==0.17.8", "types-PyYAML"],
    },
)
