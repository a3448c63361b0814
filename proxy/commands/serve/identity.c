#include "commands/serve/identity.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <stdlib.h>
#include <unistd.h>

/* The largest number means "leave it as it is" to the kernel, so it is none. */
static bool read_id(const char *text, id_t *id) {
    char *end;
    unsigned long long number = strtoull(text, &end, 10);
    if (*text < '0' || *text > '9' || *end != '\0' || number >= (id_t)-1)
        return false;
    *id = (id_t)number;
    return true;
}

static bool find_user(struct identity *identity, const struct user_setting *setting,
                      struct buffer *error) {
    const struct passwd *entry = getpwnam(setting->name);
    bool numbered = !entry && read_id(setting->name, &identity->user);
    if (numbered)
        entry = getpwuid(identity->user);
    if (entry) {
        identity->user = entry->pw_uid;
        identity->group = entry->pw_gid;
    } else if (!numbered) {
        buffer_print(error, "there is no user \"%s\"", setting->name);
    } else if (!setting->group) {
        buffer_print(error, "user %s has no account to take a group from: write %s:GROUP",
                     setting->name, setting->name);
    }
    return entry || (numbered && setting->group);
}

static bool find_group(struct identity *identity, const char *name, struct buffer *error) {
    const struct group *entry = getgrnam(name);
    if (entry)
        identity->group = entry->gr_gid;
    if (entry || read_id(name, &identity->group))
        return true;
    buffer_print(error, "there is no group \"%s\"", name);
    return false;
}

bool identity_find(struct identity *identity, const struct user_setting *setting,
                   struct buffer *error) {
    *identity = (struct identity){setting->name, geteuid(), getegid()};
    return !setting->name || (find_user(identity, setting, error) &&
                              (!setting->group || find_group(identity, setting->group, error)));
}

static bool set_groups(const struct identity *identity) {
    const struct passwd *entry = getpwuid(identity->user);
    return (entry ? initgroups(entry->pw_name, identity->group) : setgroups(0, NULL)) == 0;
}

bool identity_assume(const struct identity *identity, struct buffer *error) {
    uid_t user = identity->user;
    gid_t group = identity->group;
    /* A service manager may have seen to it already. */
    if (!identity->name || (user != 0 && getuid() == user && geteuid() == user &&
                            getgid() == group && getegid() == group))
        return true;
    if (set_groups(identity) && setresgid(group, group, group) == 0 &&
        setresuid(user, user, user) == 0)
        return true;
    buffer_print(error, "cannot become user %s: %s", identity->name, strerror(errno));
    return false;
}
