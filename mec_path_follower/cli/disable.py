"""`mec disable`: stop the vehicle, and leave it to its driver."""

from functools import partial

from . import enable

add_arguments, run = enable.add_arguments, partial(enable.run, enabled=False)
