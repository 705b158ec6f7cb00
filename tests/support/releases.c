#include "tests/support/releases.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lattice/formats/gauge_file.h"

static const char *release; /* the frozen folder */

void enter_copy_of_release(const char *version) {
    const char *copy = scratch_folder();
    const char *top = getcwd(text("%*s", QS_PATH_BYTES, ""), QS_PATH_BYTES);
    release = text("%s/tests/release/%s", top, version);
    setenv("QUARKSHIFT_PROGRAM", program_path(), 1);
    const char *content = text("%s/.", release);
    const pid_t child = fork();
    if (child == 0)
        _exit(execlp("cp", "cp", "-r", content, copy, (char *)NULL));
    int status;
    ck_assert(waitpid(child, &status, 0) == child && status == 0);
    ck_assert_int_eq(chdir(copy), 0);
}

const char *frozen_path(const char *name) {
    return text("%s/%s", release, name);
}

void assert_same_as_frozen(const char *now, const char *name) {
    size_t bytes, old_bytes;
    const char *content = read_file(now, &bytes), *old = read_file(frozen_path(name), &old_bytes);
    ck_assert_msg(bytes == old_bytes && !memcmp(content, old, bytes), "%s has changed", name);
}

void assert_untouched(const char *name) {
    assert_same_as_frozen(name, name);
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth is that of the frozen documents */
void assert_keys_kept(const cJSON *old, const cJSON *now, const char *place) {
    ck_assert_msg(now && (cJSON_IsNull(old) || now->type == old->type ||
                          (cJSON_IsBool(old) && cJSON_IsBool(now))),
                  "%s is gone or of another kind", place);
    if (cJSON_IsArray(old) && old->child && !cJSON_IsString(old->child))
        assert_keys_kept(old->child, now->child, text("%s[0]", place));
    for (const cJSON *item = cJSON_IsObject(old) ? old->child : NULL; item; item = item->next)
        assert_keys_kept(item, cJSON_GetObjectItemCaseSensitive(now, item->string),
                         text("%s.%s", place, item->string));
}

void assert_gauge_files_hold_one_field(const char *version, double plaquette) {
    const char *folder = text("tests/release/%s/gauge", version);
    qs_error error;
    qs_gauge *first, *gauge;
    ASSERT_OK(qs_gauge_load(text("%s/nersc.64", folder), NULL, &first, NULL, &error));
    for (const char *const *name = ARGUMENTS("nersc.64", "nersc.32", "ildg.64", "ildg.32",
                                             "milc.32", "openqcd.64", "ddalphaamg.64");
         *name; name++) {
        qs_gauge_info info;
        ASSERT_OK(qs_gauge_load(text("%s/%s", folder, *name), NULL, &gauge, &info, &error));
        ck_assert_str_eq(text("%s.%d", qs_gauge_format_name(info.format), info.precision), *name);
        const double tolerance = info.precision == 32 ? 1e-6 : 1e-14;
        ck_assert_double_eq_tol(info.plaquette, plaquette, tolerance);
        const double *expected = (const double *)first->links,
                     *found = (const double *)gauge->links;
        double gap = 0;
        for (int64_t i = 0; i < 72 * first->geometry.volume; i++)
            gap = fmax(gap, fabs(found[i] - expected[i]));
        ck_assert_double_le(gap, tolerance);
        qs_gauge_destroy(gauge);
    }
    qs_gauge_destroy(first);
}

int run_frozen_commands(void) {
    enum { MOST_WORDS = 40 };
    char *lines = read_file("commands.txt", NULL);
    int number = 0, documents = 0;
    for (char *line; (line = strsep(&lines, "\n")) && *line;) {
        const char *words[MOST_WORDS + 1] = {0}, *printed = text("printed/%d.json", ++number);
        for (int i = 0; line && i < MOST_WORDS; i++)
            words[i] = strsep(&line, " ");
        const program_result result = program_wait(program_start(0, words, NULL));
        assert_exit(result, 0);
        if (!file_exists(printed))
            continue;
        assert_keys_kept(lasting_json(read_file(printed, NULL)), lasting_json(result.out),
                         words[0]);
        documents++;
    }
    return documents;
}
