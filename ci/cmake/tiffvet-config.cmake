# For find_package(tiffvet). The components are tiffvet, unpack and decode.
include("${CMAKE_CURRENT_LIST_DIR}/tiffvet-targets.cmake")

foreach(tiffvet_component IN LISTS tiffvet_FIND_COMPONENTS)
    if(TARGET tiffvet::${tiffvet_component})
        set(tiffvet_${tiffvet_component}_FOUND TRUE)
    elseif(tiffvet_FIND_REQUIRED_${tiffvet_component})
        set(tiffvet_FOUND FALSE)
        set(tiffvet_NOT_FOUND_MESSAGE "This tiffvet has no component ${tiffvet_component}.")
    endif()
endforeach()
