/* For a command that ends in good order when it is told to. */
#pragma once

/* Returns a descriptor that becomes readable at SIGINT or SIGTERM, or -1. It must come before
 * any thread, since they inherit the mask. */
int catch_stop_signals(void);
