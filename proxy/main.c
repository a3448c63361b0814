#include "commands/commands.h"

#include <unistd.h>

int main(int argc, char **argv) {
    struct config_source source = {argv + (argc > 0), environ};
    return (int)command_serve(source);
}
