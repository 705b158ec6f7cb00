#include "src/runfile/paths.h"

#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define WILDCARDS "*?["
enum { MAX_PATTERN_LEVELS = 8 };

/* With `escape`, wildcards in the folder's name stand for themselves. */
static char *join(const char *run_file, const char *name, bool escape) {
    const char *folder = run_file, *slash = strrchr(run_file, '/'), *home = getenv("HOME");
    size_t length = slash && *name != '/' ? (size_t)(slash - run_file) + 1 : 0;
    if (home && !strncmp(name, "~/", 2)) {
        folder = home;
        length = strlen(home);
        name++;
    }
    while (name[0] == '.' && name[1] == '/' && name[2] && name[2] != '/')
        name += 2;
    char *path = malloc(3 * length + strlen(name) + 1), *out = path;
    if (!path)
        return NULL;
    for (size_t i = 0; i < length; i++) {
        const bool bracket = escape && strchr(WILDCARDS, folder[i]);
        if (bracket)
            *out++ = '[';
        *out++ = folder[i];
        if (bracket)
            *out++ = ']';
    }
    memcpy(out, name, strlen(name) + 1);
    return path;
}

char *qs_path_beside(const char *run_file, const char *name) {
    return join(run_file, name, false);
}

qs_status qs_path_read(const qs_key *key, const qs_node *node, const char *run_file, char **path,
                       qs_error *error) {
    QS_TRY(qs_key_expect_scalar(key, node, error));
    *path = qs_path_beside(run_file, node->text);
    return *path ? QS_OK : QS_RUN_FILE_NO_MEMORY(error);
}

static const char *hint_for(const qs_node *node) {
    if (strchr(node->text, '{'))
        return "; only " QS_NAME_MARK " in source.file is replaced";
    if (strchr(node->text, '\\'))
        return "; folders are separated by /";
    if (strstr(node->text, "\u201c") || strstr(node->text, "\u2018"))
        return "; use straight quotes";
    return strstr(node->text, ", ") ? "; a list has brackets" : "";
}

qs_status qs_path_expect_file(const qs_key *key, const qs_node *node, const char *path,
                              qs_error *error) {
    struct stat facts;
    if (stat(path, &facts) != 0)
        return QS_REFUSE(node, error, "%s.%s: %.500s: %s%s", key->section, key->name, path,
                         strerror(errno), hint_for(node));
    if (S_ISDIR(facts.st_mode))
        return QS_REFUSE(node, error, "%s.%s: %.500s is a folder, not a file%s", key->section,
                         key->name, path,
                         key->kind == QS_KEY_FILES ? "; add /* for its files" : "");
    return QS_OK;
}

/* Runs of digits compare as numbers, so conf.20 comes before conf.100. */
static int compare_naturally(const void *left, const void *right) {
    const char *const whole_a = *(char *const *)left, *const whole_b = *(char *const *)right;
    const char *a = whole_a, *b = whole_b;
    while (*a && *b) {
        size_t length = 1;
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b)) {
            a += strspn(a, "0");
            b += strspn(b, "0");
            length = strspn(a, "0123456789");
            const size_t other = strspn(b, "0123456789");
            if (length != other)
                return length < other ? -1 : 1;
        }
        const int order = strncmp(a, b, length);
        if (order)
            return order;
        a += length;
        b += length;
    }
    return *a || *b ? strcmp(a, b) : strcmp(whole_a, whole_b);
}

/* Whether a run or a report wrote this file, as happens when they write beside the ensemble. */
static bool is_result(const char *path, const char *directory) {
    static const char *const patterns[] = {"*.h5", "*.m[0-9]*.lime", "summary.json", "report.html",
                                           "spectrum.csv"};
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    bool named_so = false;
    for (size_t i = 0; i < sizeof patterns / sizeof *patterns; i++)
        named_so = named_so || fnmatch(patterns[i], name, 0) == 0;
    char *folder = named_so ? qs_path_beside(path, ".") : NULL;
    struct stat a, b;
    const bool inside = folder && stat(folder, &a) == 0 && stat(directory, &b) == 0 &&
                        a.st_dev == b.st_dev && a.st_ino == b.st_ino;
    free(folder);
    return inside;
}

static qs_status add_file(const qs_node *node, const char *path, qs_settings *settings,
                          qs_error *error) {
    if (settings->gauge.count == QS_MAX_GAUGE_FILES)
        return QS_REFUSE(node, error, "gauge.files names more than %d files", QS_MAX_GAUGE_FILES);
    char *copy = strdup(path);
    if (!copy)
        return QS_RUN_FILE_NO_MEMORY(error);
    settings->gauge.files[settings->gauge.count++] = copy;
    return QS_OK;
}

/* A result outlives its gauge file, so the sweep decides on a name that has gone. */
static bool may_be_done(const qs_settings *settings) {
    struct stat facts;
    return stat(settings->output.directory, &facts) == 0 && S_ISDIR(facts.st_mode);
}

static qs_status add_matches(const qs_node *node, glob_t *matches, qs_settings *settings,
                             qs_error *error) {
    qsort(matches->gl_pathv, matches->gl_pathc, sizeof(char *), compare_naturally);
    for (size_t i = 0; i < matches->gl_pathc; i++) {
        const char *path = matches->gl_pathv[i];
        if (path[strlen(path) - 1] != '/' && !is_result(path, settings->output.directory))
            QS_TRY(add_file(node, path, settings, error));
    }
    return QS_OK;
}

/* Going down and up again and again would take exponential time. */
static qs_status check_pattern(const qs_node *node, qs_error *error) {
    int levels = 0;
    for (const char *at = strpbrk(node->text, WILDCARDS); at; at = strchr(at + 1, '/'))
        if (++levels > MAX_PATTERN_LEVELS || !strncmp(at, "/../", 4))
            return QS_REFUSE(node, error,
                             "gauge.files: after its first wildcard a pattern may have at most %d "
                             "levels, and no ..",
                             MAX_PATTERN_LEVELS);
    return QS_OK;
}

static qs_status add_pattern(const qs_node *node, const char *run_file, const char *shown,
                             qs_settings *settings, qs_error *error) {
    QS_TRY(check_pattern(node, error));
    char *pattern = join(run_file, node->text, true);
    if (!pattern)
        return QS_RUN_FILE_NO_MEMORY(error);
    const int before = settings->gauge.count;
    glob_t matches = {0};
    const int outcome = glob(pattern, GLOB_MARK | GLOB_NOSORT | GLOB_NOESCAPE, NULL, &matches);
    qs_status status = outcome == GLOB_NOSPACE ? QS_RUN_FILE_NO_MEMORY(error) : QS_OK;
    if (outcome == 0)
        status = add_matches(node, &matches, settings, error);
    globfree(&matches);
    free(pattern);
    if (status == QS_OK && settings->gauge.count == before && may_be_done(settings))
        return add_file(node, shown, settings, error);
    if (status == QS_OK && settings->gauge.count == before)
        return QS_REFUSE(node, error, "gauge.files: no file matches %.500s%s", shown,
                         hint_for(node));
    return status;
}

/* A name that exists is taken as it stands, even if it holds a wildcard. */
static qs_status add_item(const qs_key *key, const qs_node *node, const char *run_file,
                          qs_settings *settings, qs_error *error) {
    QS_TRY(qs_key_expect_scalar(key, node, error));
    char *path = qs_path_beside(run_file, node->text);
    if (!path)
        return QS_RUN_FILE_NO_MEMORY(error);
    qs_status status = qs_path_expect_file(key, node, path, error);
    if (status != QS_OK && strpbrk(node->text, WILDCARDS))
        status = add_pattern(node, run_file, path, settings, error);
    else if (status == QS_OK || (may_be_done(settings) && access(path, F_OK) != 0))
        status = add_file(node, path, settings, error);
    free(path);
    return status;
}

static qs_status refuse_repeats(const qs_node *node, const qs_settings *settings, qs_error *error) {
    const size_t count = (size_t)settings->gauge.count;
    char **sorted = malloc((count + 1) * sizeof *sorted);
    if (!sorted)
        return QS_RUN_FILE_NO_MEMORY(error);
    memcpy(sorted, settings->gauge.files, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, compare_naturally);
    qs_status status = QS_OK;
    for (size_t i = 1; i < count && status == QS_OK; i++)
        if (!strcmp(sorted[i - 1], sorted[i]))
            status = QS_REFUSE(node, error, "gauge.files names %.500s twice", sorted[i]);
    free(sorted);
    return status;
}

qs_status qs_path_list_gauge_files(const qs_key *key, const qs_node *node, const char *run_file,
                                   qs_settings *settings, qs_error *error) {
    settings->gauge.files = calloc(QS_MAX_GAUGE_FILES, sizeof(char *));
    if (!settings->gauge.files)
        return QS_RUN_FILE_NO_MEMORY(error);
    if (node->kind != QS_NODE_LIST)
        return add_item(key, node, run_file, settings, error);
    if (!node->count)
        return QS_REFUSE(node, error, "gauge.files is an empty list");
    for (const qs_node *item = node->first; item; item = item->next)
        QS_TRY(add_item(key, item, run_file, settings, error));
    return refuse_repeats(node, settings, error);
}
