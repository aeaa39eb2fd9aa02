"""A bag, given as bag:=FOLDER, through the live nodes. Any parameter can be given as name:=value."""

from launch import LaunchDescription
from orthosis_bringup.launching import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description("replay")
