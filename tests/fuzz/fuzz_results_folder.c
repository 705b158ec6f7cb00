/* Reads the input as a folder's summary and, after a zero byte, a job's journal. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "src/results/catalogue.h"
#include "src/results/census.h"
#include "src/results/names.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char *const names[] = {QS_SUMMARY_NAME, ".job.0123456789abcdef"};
static char folder[] = "/tmp/quarkshift-fuzz-XXXXXX";

static void remove_folder(void) {
    char path[QS_PATH_BYTES];
    for (int i = 0; i < 2; i++)
        unlink(qs_path_in(folder, names[i], path));
    rmdir(folder);
}

static void put(const char *name, const uint8_t *data, size_t size) {
    char path[QS_PATH_BYTES];
    FILE *file = fopen(qs_path_in(folder, name, path), "wb");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        abort();
}

static void check_order(const qs_catalogue *catalogue) {
    for (int i = 1; i < catalogue->count; i++) {
        const qs_listing *now = &catalogue->configurations[i], *before = now - 1;
        if (now->stream >= catalogue->stream_count || now->stream < before->stream ||
            (now->stream == before->stream && now->number < before->number))
            abort();
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (strstr(folder, "XXXXXX") && (!mkdtemp(folder) || atexit(remove_folder) != 0))
        abort();
    const size_t summary = strnlen((const char *)data, size), rest = summary + (summary < size);
    put(names[0], data, summary);
    put(names[1], data + rest, size - rest);
    qs_error error;
    qs_catalogue catalogue;
    if (qs_catalogue_read(folder, &catalogue, &error) == QS_OK)
        check_order(&catalogue);
    qs_catalogue_free(&catalogue);
    cJSON *census;
    if (qs_census_take(folder, &census, &error) == QS_OK &&
        qs_entry_number(census, "total") >
            cJSON_GetArraySize(qs_entry_list(census, "configurations")))
        abort();
    cJSON_Delete(census);
    return 0;
}
