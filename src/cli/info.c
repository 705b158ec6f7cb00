/* quarkshift info: what a gauge file holds, and whether it is sound. */
#include <cjson/cJSON.h>
#include <stdio.h>

#include "lattice/formats/gauge_file.h"
#include "src/cli/cli.h"

static void print_table(const char *path, const qs_gauge_info *info) {
    const int *n = info->extents;
    cli_print_line(stdout, "file        %s", path);
    printf("format      %s, %d-bit\n", qs_gauge_format_name(info->format), info->precision);
    printf("lattice     %dx%dx%dx%d\n", n[0], n[1], n[2], n[3]);
    printf("boundary    %s in time\n", qs_time_boundary_name(info->time_boundary));
    printf("plaquette   %.12f (header: %s)\n", info->plaquette,
           qs_check_name(info->header_plaquette));
    printf("link trace  %.12f (header: %s)\n", info->link_trace,
           qs_check_name(info->header_link_trace));
    printf("checksum    %s (computed: %s)\n", qs_check_name(info->checksum), info->checksum_value);
    printf("unitarity   %.1e\n", info->unitarity);
    fflush(stdout);
}

static bool add_array(cJSON *document, const char *key, cJSON *array) {
    if (cJSON_AddItemToObject(document, key, array))
        return true;
    cJSON_Delete(array);
    return false;
}

/* NULL if memory runs out. */
static cJSON *as_json(const char *path, const qs_gauge_info *info, const char *refusal) {
    const char *notes[QS_MAX_NOTES];
    for (int i = 0; i < QS_MAX_NOTES; i++)
        notes[i] = info->notes[i];
    cJSON *d = cJSON_CreateObject();
    if (cJSON_AddStringToObject(d, "file", path) &&
        cJSON_AddStringToObject(d, "format", qs_gauge_format_name(info->format)) &&
        cJSON_AddNumberToObject(d, "precision", info->precision) &&
        add_array(d, "lattice", cJSON_CreateIntArray(info->extents, 4)) &&
        cJSON_AddStringToObject(d, "time_boundary", qs_time_boundary_name(info->time_boundary)) &&
        cJSON_AddNumberToObject(d, "plaquette", info->plaquette) &&
        cJSON_AddNumberToObject(d, "link_trace", info->link_trace) &&
        cJSON_AddStringToObject(d, "checksum", qs_check_name(info->checksum)) &&
        cJSON_AddStringToObject(d, "checksum_value", info->checksum_value) &&
        cJSON_AddStringToObject(d, "header_plaquette", qs_check_name(info->header_plaquette)) &&
        cJSON_AddStringToObject(d, "header_link_trace", qs_check_name(info->header_link_trace)) &&
        cJSON_AddNumberToObject(d, "unitarity", info->unitarity) &&
        cJSON_AddBoolToObject(d, "sign_undone", info->sign_undone) &&
        add_array(d, "notes", cJSON_CreateStringArray(notes, info->note_count)) &&
        (!refusal || cJSON_AddStringToObject(d, "error", refusal)))
        return d;
    cJSON_Delete(d);
    return NULL;
}

static int describe(const cli_call *call, const char *path, const qs_read_options *options,
                    bool json) {
    qs_gauge *gauge;
    qs_gauge_info info;
    qs_error error;
    const qs_status status = qs_gauge_load(path, options, &gauge, &info, &error);
    qs_gauge_destroy(gauge);
    int exit_status = EXIT_DONE;
    const bool measured = info.precision != 0;
    if (measured && json)
        exit_status = cli_print_json(call, as_json(path, &info, status ? error.message : NULL));
    else if (measured && qs_comm_rank(call->world) == 0)
        print_table(path, &info);
    for (int i = 0; i < info.note_count; i++)
        cli_complain(call, EXIT_DONE, "note: %s", info.notes[i]);
    if (status != QS_OK)
        return cli_complain(call, status == QS_OUT_OF_MEMORY ? EXIT_FAILED : EXIT_USAGE, "%s",
                            error.message);
    return exit_status;
}

static int run_info(const cli_call *call) {
    static const struct option flags[] = {{"lattice", required_argument, NULL, 'l'},
                                          {"ignore-mismatch", no_argument, NULL, 'i'},
                                          {"json", no_argument, NULL, 'j'},
                                          {0}};
    qs_read_options options = {.comm = call->world};
    bool json = false;
    for (int flag; (flag = cli_next_option(call, flags)) != -1;) {
        if (flag == '?' || (flag == 'l' && !cli_extents(call, "lattice", options.extents)))
            return EXIT_USAGE;
        options.ignore_mismatch |= flag == 'i';
        json |= flag == 'j';
    }
    if (call->argc - optind != 1)
        return cli_complain(call, EXIT_USAGE, "give one gauge file; see quarkshift info --help");
    return describe(call, call->argv[optind], &options, json);
}

const cli_command cli_info = {
    .name = "info",
    .summary = "describe and verify a gauge file",
    .help = "usage: quarkshift info FILE [--lattice 4x4x4x8] [--ignore-mismatch] [--json]\n\n"
            "Prints a gauge file's format, extents, time boundary, plaquette, link trace,\n"
            "checksum and distance from unitarity. The exit status is 2 if a run would refuse\n"
            "the file.\n\n"
            "  --lattice XxYxZxT   the extents, for a file that does not state them\n"
            "  --ignore-mismatch   accept a wrong checksum, plaquette or link trace\n"
            "  --json              print one JSON document\n",
    .run = run_info,
};
