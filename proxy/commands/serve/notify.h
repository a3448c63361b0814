/* Tells systemd how the service is doing, by the protocol of sd_notify(3).
 * Without NOTIFY_SOCKET these do nothing. */
#pragma once

void notify_ready(void);
/* To be followed by notify_ready, whatever comes of the reload. */
void notify_reloading(void);
void notify_stopping(void);
