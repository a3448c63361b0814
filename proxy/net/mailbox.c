#include "net/mailbox.h"

#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct mailbox {
    struct letter *_Atomic newest;
    int bell;
    struct event *rung;
};

static void run_letters(struct mailbox *mailbox) {
    struct letter *oldest = NULL;
    for (struct letter *letter = atomic_exchange(&mailbox->newest, NULL), *next; letter;
         letter = next) {
        next = letter->next;
        letter->next = oldest;
        oldest = letter;
    }
    for (struct letter *next; oldest; oldest = next) {
        next = oldest->next;
        oldest->run(oldest);
    }
}

static void on_rung(evutil_socket_t bell, short what, void *mailbox) {
    (void)what;
    eventfd_read(bell, &(eventfd_t){0});
    run_letters(mailbox);
}

struct mailbox *mailbox_new(struct event_base *base) {
    struct mailbox *mailbox = calloc(1, sizeof *mailbox);
    if (!mailbox)
        return NULL;
    mailbox->bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    if (mailbox->bell >= 0)
        mailbox->rung = event_new(base, mailbox->bell, EV_READ | EV_PERSIST, on_rung, mailbox);
    if (mailbox->rung && event_add(mailbox->rung, NULL) == 0)
        return mailbox;
    mailbox_free(mailbox);
    return NULL;
}

void mailbox_free(struct mailbox *mailbox) {
    if (!mailbox)
        return;
    run_letters(mailbox);
    if (mailbox->rung)
        event_free(mailbox->rung);
    if (mailbox->bell >= 0)
        close(mailbox->bell);
    free(mailbox);
}

void mailbox_post(struct mailbox *mailbox, struct letter *letter) {
    struct letter *newest = atomic_load(&mailbox->newest);
    do
        letter->next = newest;
    while (!atomic_compare_exchange_weak(&mailbox->newest, &newest, letter));
    if (!newest)
        eventfd_write(mailbox->bell, 1);
}

struct call {
    struct letter letter;
    void (*function)(void *);
    void *argument;
    sem_t finished;
};

static void run_call(struct letter *letter) {
    struct call *call = (struct call *)letter;
    call->function(call->argument);
    sem_post(&call->finished);
}

void mailbox_call(struct mailbox *mailbox, void (*function)(void *), void *argument) {
    struct call call = {{.run = run_call}, .function = function, .argument = argument};
    sem_init(&call.finished, 0, 0);
    mailbox_post(mailbox, &call.letter);
    while (sem_wait(&call.finished) != 0)
        continue;
    sem_destroy(&call.finished);
}
