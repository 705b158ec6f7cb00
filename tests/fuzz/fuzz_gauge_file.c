/* Loads the input as a gauge file of any format. What loads must be in SU(3), but for the
 * zeros of an open boundary. */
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
    const int64_t volume = gauge->geometry.volume, slice = volume / gauge->geometry.local[3];
    for (int64_t link = 0; link < 4 * volume; link++) {
        const double deviation = qs_unitarity_deviation(&gauge->links[link]);
        const bool zero = gauge->open_time && link % 4 == 3 && link / 4 >= volume - slice;
        if (zero ? deviation != 1 : deviation > 1e-14)
            abort();
    }
    qs_gauge_destroy(gauge);
    return 0;
}
