# The C module of the Python package. pyproject.toml has src/python/build_hook.py call this.

PYTHON_OBJECTS := $(patsubst src/python/%.c,$(BUILD)/src/python/%.o,$(wildcard src/python/*.c))
PYTHON_MODULE := $(BUILD)/python/_core$(word 1,$(PYTHON_FACTS))
PYTHON_CFLAGS := $(addprefix -isystem ,$(PYTHON_INCLUDE))

# The module links no MPI, so it goes with any mpi4py.
SERIAL_OBJECTS := $(patsubst %_mpi.o,%_serial.o,$(LIBRARY_OBJECTS))

settings.python := $(PYTHON_CFLAGS)
$(PYTHON_OBJECTS): $(BUILD)/python.settings
$(PYTHON_OBJECTS): ALL_CFLAGS += $(PYTHON_CFLAGS)
$(BUILD)/python/serial.a: $(SERIAL_OBJECTS)

$(PYTHON_MODULE): LIBS := $(SERIAL_LIBS)
$(PYTHON_MODULE): $(PYTHON_OBJECTS) $(BUILD)/python/serial.a src/python/exports.map
	$(call announce,link)$(LINK) -shared -Wl,--version-script=src/python/exports.map

.PHONY: python-parts
python-parts: $(PYTHON_MODULE) $(PROGRAM)
