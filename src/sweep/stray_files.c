#include "src/sweep/stray_files.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/results/match.h"
#include "src/results/names.h"

enum { NO_INDEX = -1, MOST_DIGITS = 4 };

/* Cuts an ending such as ".m3" off the name, and returns its number. */
static int cut_index(char *name, char letter) {
    char *dot = strrchr(name, '.');
    if (!dot || dot[1] != letter)
        return NO_INDEX;
    const size_t digits = strspn(dot + 2, "0123456789");
    if (digits == 0 || digits > MOST_DIGITS || dot[2 + digits])
        return NO_INDEX;
    *dot = '\0';
    return (int)strtol(dot + 2, NULL, 10);
}

/* True also where that cannot be told: the result is unreadable, or a job may be making it. */
static bool has_result(const qs_inventory *inventory, const char *stem, int source, int mass) {
    char name[QS_NAME_BYTES];
    qs_result_name(stem, name);
    const qs_item *item = qs_inventory_find(inventory, QS_BY_RESULT, name, NULL);
    if (!item)
        return inventory->jobs > 0;
    const cJSON *settings = qs_inventory_settings_of(inventory, item);
    if (item->kind != QS_ITEM_RESULT || !settings)
        return true;
    const char *format = qs_entry_text(cJSON_GetObjectItem(settings, "output"), "propagators");
    const int sources = cJSON_GetArraySize(qs_axis_list(settings, QS_SOURCE_AXIS));
    return strcmp(format, "scidac") == 0 && (source == NO_INDEX) == (sources == 1) &&
           source < sources && mass < cJSON_GetArraySize(qs_axis_list(settings, QS_MASS_AXIS));
}

/* A gauge file's name may itself end like a source's index, so both readings are tried. */
static bool is_stray(const qs_inventory *inventory, const char *name) {
    const char *ending = strrchr(name, '.');
    if (!ending || strcmp(ending, ".lime") != 0)
        return false;
    char stem[QS_NAME_BYTES];
    qs_result_stem(name, stem);
    const int mass = cut_index(stem, 'm');
    if (mass == NO_INDEX || has_result(inventory, stem, NO_INDEX, mass))
        return false;
    const int source = cut_index(stem, 's');
    return source == NO_INDEX || !has_result(inventory, stem, source, mass);
}

void qs_warn_of_stray_files(const qs_inventory *inventory, const qs_observer *observer) {
    DIR *listing = opendir(inventory->folder);
    if (!listing)
        return;
    char first[QS_NAME_BYTES] = "", more[32] = "", message[1024];
    int count = 0;
    for (const struct dirent *file = readdir(listing); file; file = readdir(listing))
        if (is_stray(inventory, file->d_name) && (count++ == 0 || strcmp(file->d_name, first) < 0))
            snprintf(first, sizeof first, "%s", file->d_name);
    closedir(listing);
    if (count == 0)
        return;
    if (count > 1)
        snprintf(more, sizeof more, " and %d more", count - 1);
    snprintf(message, sizeof message,
             "%.500s/%s%s: stray SciDAC propagators that belong to no result, probably from a "
             "killed run; this run replaces those that it solves, and the rest should be deleted",
             inventory->folder, first, more);
    observer->warning(observer->user, message);
}
