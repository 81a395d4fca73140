"""When the process began, which is when a time limit starts to run."""

import time

# On `time.monotonic()`. This module is imported first. Until then the interpreter has done nothing
# but compute, so its processor time is its age.
PROCESS_START = time.monotonic() - time.process_time()
