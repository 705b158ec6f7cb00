#include "src/runfile/source_section.h"

#include <cjson/cJSON.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/measure/source_draw.h"
#include "src/runfile/paths.h"
#include "src/runfile/section.h"
#include "src/runfile/smearings.h"

static const char random_word[] = "random";

/* One whole number in the range of that key. */
static qs_status read_whole(const char *name, const qs_node *node, int *value, qs_error *error) {
    qs_key key = *qs_key_find("source", name);
    key.kind = QS_KEY_INT;
    key.offset = 0;
    key.length = 0;
    return qs_key_read(&key, node, value, error);
}

qs_status qs_position_read(const qs_node *node, int position[4], qs_error *error) {
    const bool listed = node->kind == QS_NODE_LIST;
    if (listed ? node->count != 4 : !qs_same_word(node->text, random_word))
        return QS_REFUSE(node, error,
                         "source.position takes a list of 4 numbers in brackets: [x, y, z, t]; "
                         "the word random may stand for any of them, or for the list");
    const qs_node *item = listed ? node->first : node;
    for (int mu = 0; mu < 4; mu++, item = listed ? item->next : item) {
        position[mu] = QS_RANDOM_COORDINATE;
        if (qs_same_word(item->text, random_word))
            continue;
        if (isalpha((unsigned char)*item->text))
            return QS_REFUSE(item, error, "source.position takes a number or random, not '%.80s'",
                             item->text);
        QS_TRY(read_whole("position", item, &position[mu], error));
    }
    return QS_OK;
}

cJSON *qs_position_json(const int position[4]) {
    cJSON *list = cJSON_CreateArray();
    for (int mu = 0; list && mu < 4; mu++)
        if (!cJSON_AddItemToArray(list, position[mu] == QS_RANDOM_COORDINATE
                                            ? cJSON_CreateString(random_word)
                                            : cJSON_CreateNumber(position[mu]))) {
            cJSON_Delete(list);
            return NULL;
        }
    return list;
}

static qs_status read_file(const qs_node *node, const char *run_file, qs_source *source,
                           qs_error *error) {
    const qs_key *key = qs_key_find("source", "file");
    const qs_node *file = qs_node_given(node, "file");
    if (!file)
        return QS_REFUSE(qs_node_given(node, "type"), error,
                         "a source of type file needs the key 'file'");
    char *path;
    QS_TRY(qs_path_read(key, file, run_file, &path, error));
    source->path = path;
    if (!strstr(file->text, QS_NAME_MARK))
        return qs_path_expect_file(key, file, path, error);
    source->pattern = strdup(file->text);
    return source->pattern ? QS_OK : QS_RUN_FILE_NO_MEMORY(error);
}

static qs_status check_randomness(const qs_node *node, const qs_source *source, int count,
                                  qs_error *error) {
    const char *type = qs_source_type_name(source->type);
    if (source->type == QS_SOURCE_FILE && qs_source_has_random_position(source))
        return QS_REFUSE(qs_node_given(node, "position"), error,
                         "source.position cannot be random for a file: its data do not move");
    const qs_node *seed = qs_node_given(node, "seed");
    if (seed && !qs_source_uses_seed(source))
        return QS_REFUSE(seed, error,
                         "source.seed applies to the type z2 and to random positions, and this one "
                         "is %s at a fixed position",
                         type);
    if (qs_source_can_vary(source) || (count == 1 && source->draw == 0))
        return QS_OK;
    const char *key = count > 1 ? "count" : "draw";
    return QS_REFUSE(qs_node_given(node, key), error,
                     "source.%s would repeat one %s source: it needs %s", key, type,
                     qs_source_has_random_position(source) ? "a random time, as it fills its slice"
                                                           : "position: random, or the type z2");
}

static qs_status read_entry(const qs_node *node, qs_source *source, int *count, qs_error *error) {
    *source =
        (qs_source){.radius = 2, .smearing = {.steps = 20, .alpha = QS_DEFAULT_SMEARING_ALPHA}};
    QS_TRY(qs_section_read("source", node, source, error));
    for (const qs_node *entry = node->first; entry; entry = entry->next) {
        const qs_key *key = qs_key_find("source", entry->key);
        if (entry->kind == QS_NODE_NULL)
            continue;
        if (!qs_key_applies(key, source))
            return QS_REFUSE(entry, error, "source.%s applies to the type %s, and this one is %s",
                             key->name, qs_source_type_name(key->only_for),
                             qs_source_type_name(source->type));
        if (key->kind == QS_KEY_POSITION)
            QS_TRY(qs_position_read(entry, source->position, error));
        if (key->kind == QS_KEY_COUNT)
            QS_TRY(read_whole("count", entry, count, error));
    }
    if (source->type != QS_SOURCE_GAUSSIAN)
        source->radius = 0;
    if (source->type != QS_SOURCE_SMEARED)
        source->smearing = (qs_smearing){0};
    return check_randomness(node, source, *count, error);
}

static bool is_same_draw(const qs_source *a, const qs_source *b) {
    return (a->draw > 0 || qs_source_has_random_position(a)) && a->draw == b->draw &&
           a->seed == b->seed && a->type == b->type && a->radius == b->radius &&
           !memcmp(a->position, b->position, sizeof a->position) &&
           !memcmp(a->momentum, b->momentum, sizeof a->momentum) &&
           a->smearing.steps == b->smearing.steps && a->smearing.alpha == b->smearing.alpha &&
           qs_link_smearing_same(&a->smearing.links, &b->smearing.links);
}

/* `name` is the entry's, such as "source.2". */
static qs_status add_source(const qs_node *node, const char *name, const qs_source *source,
                            qs_settings *settings, qs_error *error) {
    for (int i = 0; i < settings->source_count; i++)
        if (is_same_draw(source, &settings->sources[i]))
            return QS_REFUSE(node, error,
                             "%s draws the same sources as an earlier entry; give it another "
                             "seed, or make them one entry with a count",
                             name);
    const qs_node *position = qs_node_given(node, "position");
    qs_error start;
    qs_node_error(position ? position : node, &start, "%s", name);
    if (!(settings->places.sources[settings->source_count] = strdup(start.message)))
        return QS_RUN_FILE_NO_MEMORY(error);
    settings->sources[settings->source_count++] = *source;
    return QS_OK;
}

static qs_status add_entry(const qs_node *node, const char *name, const char *run_file,
                           qs_settings *settings, qs_error *error) {
    qs_source source;
    int count = 1;
    const int first = settings->source_count;
    QS_TRY(read_entry(node, &source, &count, error));
    if (first + count > QS_MAX_SOURCES)
        return QS_REFUSE(node, error, "%s brings the sources to %d; a run takes at most %d", name,
                         first + count, QS_MAX_SOURCES);
    if (source.draw + count - 1 > QS_MAX_DRAW)
        return QS_REFUSE(node, error, "%s goes beyond draw %d; take another seed", name,
                         QS_MAX_DRAW);
    for (int k = 0; k < count; k++, source.draw++)
        QS_TRY(add_source(node, name, &source, settings, error));
    return source.type == QS_SOURCE_FILE
               ? read_file(node, run_file, &settings->sources[first], error)
               : QS_OK;
}

qs_status qs_source_section_read(const qs_node *node, const char *run_file, qs_settings *settings,
                                 qs_error *error) {
    const bool listed = node->kind == QS_NODE_LIST;
    const int entries = listed ? node->count : 1;
    if (entries < 1 || entries > QS_MAX_SOURCES)
        return QS_REFUSE(node, error, "source lists %d sources; it takes from 1 to %d", entries,
                         QS_MAX_SOURCES);
    settings->sources = calloc(QS_MAX_SOURCES, sizeof(qs_source));
    settings->places.sources = calloc(QS_MAX_SOURCES, sizeof(char *));
    if (!settings->sources || !settings->places.sources)
        return QS_RUN_FILE_NO_MEMORY(error);
    node = listed ? node->first : node;
    for (int i = 0; i < entries; i++, node = node->next) {
        char name[32] = "source";
        if (entries > 1)
            snprintf(name, sizeof name, "source.%d", i);
        QS_TRY(add_entry(node, name, run_file, settings, error));
    }
    return QS_OK;
}

void qs_source_section_free(qs_settings *settings) {
    for (int i = 0; i < settings->source_count; i++) {
        free((char *)settings->sources[i].path);
        free((char *)settings->sources[i].pattern);
        free(settings->places.sources[i]);
    }
    free(settings->sources);
    free(settings->places.sources);
}
