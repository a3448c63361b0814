/* Bounds the connections of an evhttp server in number, in time and in unread input. Version 2.1
 * has no such limits: its timeout starts anew with every byte. */
#pragma once

#include <event2/http.h>
#include <stdbool.h>

struct visitors;

/* Watches over every connection that `http` accepts from now on. NULL without memory. */
struct visitors *visitors_new(struct event_base *base, struct evhttp *http);
/* To be called before `http` is freed. NULL is ignored. */
void visitors_free(struct visitors *visitors);

bool visitors_are_present(const struct visitors *visitors);
