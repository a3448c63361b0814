#include "commands/stop_signals.h"

#include <signal.h>
#include <stddef.h>
#include <sys/signalfd.h>

int catch_stop_signals(void) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    /* A shell starts background jobs with SIGINT ignored, which lets a system discard it. */
    (void)signal(SIGINT, SIG_DFL);
    return signalfd(-1, &signals, SFD_CLOEXEC);
}
