#include "src/results/recorded.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

#include "lattice/core/status.h"
#include "src/results/child.h"
#include "src/results/h5.h"
#include "src/results/identity.h"
#include "src/results/names.h"

enum { CPU_SECONDS = 10 }; /* for one file */

typedef struct reading {
    const char *folder;
    char *const *names;
    int count, next;
    qs_recorded_taker *take;
    void *user;
} reading;

/* The list [entry, settings], or NULL. */
static cJSON *read_next(const reading *now) {
    char path[QS_PATH_BYTES];
    const hid_t file =
        qs_h5_open(qs_path_in(now->folder, now->names[now->next], path), H5F_ACC_RDONLY);
    if (file < 0)
        return NULL;
    cJSON *pair = cJSON_CreateArray();
    if (pair && qs_h5_read_integer_attribute(file, "format_version") == QS_RESULTS_VERSION) {
        cJSON_AddItemToArray(pair, qs_h5_read_json(file, "record"));
        cJSON_AddItemToArray(pair, qs_h5_read_json(file, "settings"));
    }
    H5Fclose(file);
    return pair;
}

/* Deletes the pair. */
static qs_status hand_over(reading *now, cJSON *pair, qs_error *error) {
    cJSON *entry = cJSON_GetArrayItem(pair, 0), *settings = cJSON_GetArrayItem(pair, 1);
    const bool whole = cJSON_IsObject(entry) && qs_identity_is_sound(settings);
    const qs_status status = now->take(now->user, now->names[now->next++], whole ? entry : NULL,
                                       whole ? settings : NULL, error);
    cJSON_Delete(pair);
    return status;
}

/* Writes a line for each file. */
_Noreturn static void serve(reading *now, int descriptor) {
    qs_child_die_quietly(SIGPROF);
    for (; now->next < now->count; now->next++) {
        setitimer(ITIMER_PROF, &(struct itimerval){.it_value = {CPU_SECONDS, 0}}, NULL);
        cJSON *pair = read_next(now);
        char *line = cJSON_PrintUnformatted(pair);
        if (dprintf(descriptor, "%s\n", line ? line : "") < 0)
            break;
        free(line);
        cJSON_Delete(pair);
    }
    _exit(0);
}

/* As far as the child gets; the file at which it dies is damaged. */
static qs_status receive(reading *now, FILE *lines, qs_error *error) {
    char *line = NULL;
    size_t room = 0;
    qs_status status = QS_OK;
    for (bool lives = true; status == QS_OK && lives && now->next < now->count;) {
        lives = getline(&line, &room, lines) > 0;
        status = hand_over(now, lives ? cJSON_Parse(line) : NULL, error);
    }
    free(line);
    return status;
}

static qs_status read_in_child(reading *now, qs_error *error) {
    int ends[2];
    if (pipe(ends) != 0)
        return hand_over(now, read_next(now), error);
    const pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        serve(now, ends[1]);
    }
    close(ends[1]);
    FILE *lines = child > 0 ? fdopen(ends[0], "r") : NULL;
    const qs_status status =
        lines ? receive(now, lines, error) : hand_over(now, read_next(now), error);
    if (lines)
        fclose(lines);
    else
        close(ends[0]);
    qs_child_reap(child);
    return status;
}

qs_status qs_recorded_read(const char *folder, char *const *names, int count, bool guarded,
                           qs_recorded_taker *take, void *user, qs_error *error) {
    reading now = {folder, names, count, 0, take, user};
    while (now.next < count)
        QS_TRY(guarded ? read_in_child(&now, error) : hand_over(&now, read_next(&now), error));
    return QS_OK;
}
