#include "src/python/module.h"

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "quarkshift._core", .m_size = -1};

PyMODINIT_FUNC PyInit__core(void);

PyMODINIT_FUNC PyInit__core(void) {
    PyMethodDef *const tables[] = {glue_field_functions,      glue_solver_functions,
                                   glue_run_functions,        glue_result_functions,
                                   glue_propagator_functions, NULL};
    PyObject *module = glue_prepare_process() ? PyModule_Create(&definition) : NULL;
    if (module && PyModule_AddStringConstant(module, "version", qs_version()) != 0)
        Py_CLEAR(module);
    for (int i = 0; module && tables[i]; i++)
        if (PyModule_AddFunctions(module, tables[i]) != 0)
            Py_CLEAR(module);
    return module;
}
