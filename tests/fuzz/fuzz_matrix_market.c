/* Streams the input as a Matrix Market file and holds the reader to its promises. */
#include <math.h>

#include "src/sparse/matrix_market.h"
#include "tests/fuzz/input_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    qs_market *market;
    qs_market_shape shape;
    qs_error error;
    if (qs_market_open(input_file(data, size), &market, &shape, &error) != QS_OK)
        return 0;
    qs_market_entry entry;
    bool found;
    for (int64_t count = 1; qs_market_next(market, &entry, &found, &error) == QS_OK && found;
         count++)
        if (count > shape.max_entries || entry.row < 0 || entry.row >= shape.rows ||
            entry.column < 0 || entry.column >= shape.columns || !isfinite(creal(entry.value)) ||
            !isfinite(cimag(entry.value)))
            abort();
    qs_market_close(market);
    return 0;
}
