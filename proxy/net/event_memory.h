/* libevent's HTTP server crashes when some of its allocations fail, and would take every connection
 * with it. So on the main thread, where that runs, libevent waits a while for memory to come free.
 * Workers never wait. */
#pragma once

/* To be called before any other thread uses libevent. */
void event_memory_install(void);
