#include "src/python/module.h"

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "quarkshift._core", .m_size = -1};

PyMODINIT_FUNC PyInit__core(void);

PyMODINIT_FUNC PyInit__core(void) {
    PyObject *module = glue_prepare_process() ? PyModule_Create(&definition) : NULL;
    if (module && (PyModule_AddStringConstant(module, "version", qs_version()) != 0 ||
                   PyModule_AddFunctions(module, glue_field_functions) != 0 ||
                   PyModule_AddFunctions(module, glue_solver_functions) != 0))
        Py_CLEAR(module);
    return module;
}
