/* Loads the input as a gauge file of any format. What loads must be in SU(3). */
#include "lattice/formats/gauge_file.h"
#include "lattice/formats/verify.h"
#include "tests/fuzz/input_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *path = input_file(data, size);
    qs_read_options options = {.ignore_mismatch = size % 3 != 1};
    if (qs_gauge_probe(path, NULL, NULL, options.extents, NULL) != QS_OK)
        for (int mu = 0; mu < 4; mu++)
            options.extents[mu] = 2;
    qs_gauge *gauge;
    qs_error error = {0};
    if (qs_gauge_load(path, &options, &gauge, NULL, &error) != QS_OK) {
        if (gauge || !error.message[0])
            abort();
        return 0;
    }
    for (int64_t link = 0; link < 4 * gauge->geometry.volume; link++)
        if (qs_unitarity_deviation(&gauge->links[link]) > 1e-14)
            abort();
    qs_gauge_destroy(gauge);
    return 0;
}
