/* No header says whether a field is open in time, and settings may need to know before any work. */
#ifndef QS_SWEEP_TIME_BOUNDARY_H
#define QS_SWEEP_TIME_BOUNDARY_H

#include "lattice/formats/gauge_file.h"
#include "src/runfile/settings.h"

typedef enum qs_boundary_guess { QS_NO_GUESS, QS_SEEMS_PERIODIC, QS_SEEMS_OPEN } qs_boundary_guess;

/* From one time link of the last slice, which a text file does not offer. Does not communicate. */
qs_boundary_guess qs_guess_time_boundary(const qs_settings *settings, int file);

/* Loads one of the settings' gauge files on a group of ranks. Collective. */
qs_status qs_load_gauge_file(const qs_settings *settings, int file, const qs_comm *group,
                             qs_gauge **gauge, qs_gauge_info *info, qs_error *error);

/* Refuses settings that do not suit a file's boundary. A guess alone refuses nothing: the field is
 * loaded to confirm it, and one that does not load is left to fail in its turn. Collective. */
qs_status qs_check_time_boundary(const qs_settings *settings, int file, const int extents[4],
                                 qs_boundary_guess guess, const qs_comm *group, qs_error *error);

#endif
