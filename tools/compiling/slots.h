/* Included in the C that mypyc writes.
 *
 * mypyc finds an attribute by its name each time, unless it compiled the class. It cannot compile
 * msgspec's Structs, so an order's fields would be dearer to read than in the interpreter. This
 * does as the interpreter does: each place in the code remembers where it last found its slot.
 */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <structmember.h>

#ifndef Py_GIL_DISABLED

typedef struct {
    PyObject *name;
    unsigned int version; /* the class's: it is never reused, and changes when the class does */
    Py_ssize_t offset;
} Place;

static __attribute__((noinline, unused)) PyObject *
find_slot(PyObject *object, PyObject *name, Place *place) {
    PyTypeObject *type = Py_TYPE(object);
    if (type->tp_getattro == PyObject_GenericGetAttr && PyUnicode_CheckExact(name)) {
        PyObject *found = _PyType_Lookup(type, name);
        if (found && Py_IS_TYPE(found, &PyMemberDescr_Type) && type->tp_version_tag) {
            PyMemberDef *member = ((PyMemberDescrObject *)found)->d_member;
            if (member->type == T_OBJECT_EX && PyType_IsSubtype(type, PyDescr_TYPE(found))) {
                Py_XDECREF(place->name);
                *place = (Place){Py_NewRef(name), type->tp_version_tag, member->offset};
            }
        }
    }
    return PyObject_GetAttr(object, name);
}

static inline PyObject *read_slot(PyObject *object, PyObject *name, Place *place) {
    if (place->name == name && place->version == Py_TYPE(object)->tp_version_tag) {
        PyObject *value = *(PyObject **)((char *)object + place->offset);
        if (value) {
            return Py_NewRef(value);
        }
    }
    return find_slot(object, name, place);
}

#define PyObject_GetAttr(object, name) ({ static Place place; read_slot(object, name, &place); })

#endif
