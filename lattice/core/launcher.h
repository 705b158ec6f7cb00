/* The launcher, such as mpirun, that started this process, as its environment tells. */
#ifndef QS_CORE_LAUNCHER_H
#define QS_CORE_LAUNCHER_H

typedef struct qs_launcher {
    const char *name; /* NULL if there is none */
    int rank;
    int size; /* 1 without a launcher, and 0 if it does not say */
} qs_launcher;

qs_launcher qs_launcher_find(void);

#endif
