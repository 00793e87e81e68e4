# The releases of LibTorch that Lissom builds against. pyproject.toml has the same range.
function(lissom_require_known_torch version)
  set(oldest 2.11.0)
  set(newest 2.16.0)
  if(version VERSION_LESS oldest OR version VERSION_GREATER newest)
    message(FATAL_ERROR "Lissom builds with torch ${oldest} to ${newest}, and this is torch ${version}")
  endif()
endfunction()

if(CMAKE_SCRIPT_MODE_FILE)  # cmake -DVERSION=2.11.0 -P asks before anything is installed
  lissom_require_known_torch("${VERSION}")
endif()
