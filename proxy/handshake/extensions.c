#include "handshake/extensions.h"

#include <ctype.h>

/* Like bytes_take_until, but a separator inside a quoted string does not count. Trims. */
static struct bytes take_item(struct bytes *from, char separator) {
    size_t end = 0;
    for (bool quoted = false; end < from->length; end++) {
        if (from->data[end] == '"')
            quoted = !quoted;
        else if (quoted && from->data[end] == '\\')
            end++;
        else if (!quoted && from->data[end] == (uint8_t)separator)
            break;
    }
    struct bytes item = bytes_take(from, end);
    bytes_take(from, 1);
    return bytes_trim(item);
}

struct extension_walk extensions_of(const struct head *head) {
    return (struct extension_walk){.fields = head_fields(head)};
}

bool extension_next(struct extension_walk *walk, struct extension *extension) {
    do {
        if (walk->line.length == 0 &&
            !head_next_value(&walk->fields, EXTENSIONS_FIELD, &walk->line))
            return false;
        extension->text = take_item(&walk->line, ',');
    } while (extension->text.length == 0);
    extension->parameters = extension->text;
    extension->name = take_item(&extension->parameters, ';');
    return true;
}

bool extension_next_parameter(struct extension *extension, struct parameter *parameter) {
    struct bytes item;
    do {
        if (extension->parameters.length == 0)
            return false;
        item = take_item(&extension->parameters, ';');
    } while (item.length == 0);
    parameter->has_value = bytes_contain(item, "=");
    parameter->name = bytes_trim(bytes_take_until(&item, '='));
    parameter->value = bytes_trim(item);
    return true;
}

int parameter_number(const struct parameter *parameter) {
    struct bytes digits = parameter->value;
    bool quoted =
        digits.length >= 2 && digits.data[0] == '"' && digits.data[digits.length - 1] == '"';
    if (quoted)
        digits = (struct bytes){digits.data + 1, digits.length - 2};
    int number = -1;
    while (digits.length > 0) {
        if (quoted && digits.length > 1 && *digits.data == '\\')
            bytes_take(&digits, 1);
        uint8_t digit = *bytes_take(&digits, 1).data;
        if (!isdigit(digit) || number == 0 || number > 999)
            return -1;
        number = (number < 0 ? 0 : number * 10) + (digit - '0');
    }
    return number;
}
