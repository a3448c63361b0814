#include "commands/commands.h"

#include <unistd.h>

/* Without one of these names in front, the arguments are the proxy's. */
static const struct command {
    const char *name;
    enum exit_status (*run)(struct config_source source);
} commands[] = {
    {"demo", command_demo},
    {"probe", command_probe},
    {"brotli", command_brotli},
    {"health", command_health},
};

int main(int argc, char **argv) {
    char **arguments = argv + (argc > 0);
    for (size_t i = 0; *arguments && i < COUNT_OF(commands); i++) {
        if (strcmp(*arguments, commands[i].name) == 0)
            return (int)commands[i].run((struct config_source){arguments + 1, environ});
    }
    return (int)command_serve((struct config_source){arguments, environ});
}
